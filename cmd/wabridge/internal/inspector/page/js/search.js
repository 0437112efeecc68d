// The view of one search: its filters, its progress and its timeline.

import { getEvents } from './api.js';
import { blank, button, el, fill, isolated, notice, sentence } from './dom.js';
import { clock, counted, day, duration, moment, number, time } from './format.js';
import { go } from './route.js';
import { markRows, rowItem, rowList } from './rows.js';

// Each is [the flag of `wabridge find`, label, example].
const filters = [
  ['since', 'Since', '7d'], ['until', 'Until', 'now'], ['kind', 'Kind'], ['type', 'Type', 'any'],
  ['phone-number-id', 'Business number', 'any'], ['waba', 'Account ID', 'any'], ['user', 'User', 'any'], ['message-id', 'Message ID', 'any'],
];

export function searchView({ about, params, signal, reload }) {
  const status = el('span.tally', { id: 'tally', role: 'status' });
  const controls = el('div.controls');
  const results = el('div', { id: 'results' });
  if (params.term) {
    run({ params, signal, status, controls, results, again: button('Search again', reload) });
  } else {
    fill(results, blank('What happened to this message?',
      'Type a message ID, phone number, user ID, event ID or delivery ID in the box above. Every topic is searched, and the dead letters.'));
  }
  const title = el('h1', {}, params.term ? ['Timeline of ', isolated(params.term, 'term')] : 'Search');
  return [el('div.toolbar', {}, title, status, controls), filterForm(about, params), results];
}

function filterForm(about, params) {
  const input = (name, placeholder) => (name === 'kind'
    ? el('select', { name }, ['', ...about.kinds].map((value) => el('option', { value, selected: value === params.kind }, value || 'any')))
    : el('input', { name, placeholder, value: params[name] ?? '', autocomplete: 'off', spellcheck: false }));
  const form = el('form', {},
    filters.map(([name, label, example]) => el('label', {}, label, input(name, example))),
    el('button.action', { id: 'apply' }, 'Apply'));
  form.onsubmit = (event) => {
    event.preventDefault();
    go('search', { term: document.querySelector('#term').value, ...Object.fromEntries(new FormData(form)) });
  };
  return el('details.filters', { open: filters.some(([name]) => params[name]) }, el('summary', {}, 'Times and filters'), form);
}

async function run({ params, signal, status, controls, results, again }) {
  const running = new AbortController();
  signal.addEventListener('abort', () => running.abort());
  const bar = el('progress', { ariaLabel: 'Records read' });
  const progress = el('p', {}, 'Opening the topics…');
  const cancel = Object.assign(button('Cancel', () => running.abort()), { id: 'cancel' });
  fill(controls, cancel);
  fill(results, el('div.blank', {}, bar, progress));
  try {
    // A header keeps the term out of every access log.
    for await (const [name, data] of getEvents('search', running.signal, { 'Wabridge-Query': new URLSearchParams(params).toString() })) {
      if (name === 'result') {
        status.textContent = `${counted(data.matches, 'match', 'matches')} in ${counted(data.read, 'record')} since ${moment(new Date(data.since))}`;
        fill(results, resultOf(data));
        break;
      }
      Object.assign(bar, { max: Math.max(1, data.total), value: data.done });
      progress.textContent = `Read ${number(data.done)} of ${counted(data.total, 'record')}`;
    }
  } catch (error) {
    fill(results, running.signal.aborted ? blank('Search cancelled', 'A shorter time makes it quicker.') : notice('bad', 'The search failed.', sentence(error.message)));
  }
  const hadFocus = document.activeElement === cancel;
  fill(controls, again);
  if (hadFocus) again.focus();
}

function resultOf({ rows, matches, warnings = [], is_number: isNumber }) {
  const notices = warnings.map((warning) => notice('warn', 'Note.', sentence(warning)));
  if (matches > rows.length) notices.push(notice('warn', `These are the newest ${number(rows.length)}.`, 'Set Until for earlier ones.'));
  const hint = isNumber ? 'A phone number must be whole, with its country code.' : 'An ID must be whole, and its capitals count.';
  return [...notices, rows.length > 0 ? timeline(rows) : blank('Nothing matches', `${hint} To look further back, set Since, such as to 30d.`)];
}

function timeline(rows) {
  const list = rowList('Timeline', 'timeline');
  let before;
  for (const row of rows) {
    const date = new Date(row.time);
    if (!before || day(before) !== day(date)) list.append(el('li.day', {}, day(date)));
    list.append(rowItem(row, [time(row.time, clock), date - before >= 1000 && el('small', {}, `+${duration(date - before)}`)]));
    before = date;
  }
  markRows(list);
  return list;
}
