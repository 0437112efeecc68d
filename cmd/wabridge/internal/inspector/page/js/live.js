// The views of events and of dead letters: the newest rows of a stream.

import { getEvents } from './api.js';
import { blank, button, el, fill, loading, troubleSpot } from './dom.js';
import { counted, number, recent, time } from './format.js';
import { repeat } from './repeat.js';
import { go } from './route.js';
import { markRows, rowItem, rowList } from './rows.js';

const retryMillis = 2000;

export function eventsView({ about, params, signal }) {
  const field = about.fields.includes(params.field) ? params.field : '';
  const choice = el('select', { id: 'field', ariaLabel: 'Field', onchange: () => go('events', { field: choice.value }) },
    ['', ...about.fields].map((value) => el('option', { value, selected: value === field }, value || 'All fields')));
  const empty = blank(field ? `Nothing in ${field} yet` : 'No events yet',
    'They appear here as they arrive. To post a sample, run ', el('code', {}, 'wabridge send'), '.');
  return liveView({ about, signal, field, title: 'Events', control: choice, empty });
}

export function deadLettersView({ about, signal }) {
  const empty = blank('No dead letters', 'A body that is authentic, but cannot be read whole, is kept here with its reason.');
  return liveView({ about, signal, field: 'dead_letter', title: 'Dead letters', empty });
}

function liveView({ about, signal, field, title, control, empty }) {
  const list = rowList(title, 'live');
  const state = el('span.state', { id: 'state', role: 'status' });
  const tally = el('span.tally', { id: 'tally' });
  const placeholder = el('div', {}, loading('Reading the topics…'));
  const end = el('p.footnote', {}, `These are the newest ${about.most_rows}. Search, or `, el('code', {}, 'wabridge tail --from-beginning'), ', has the rest.');
  const trouble = troubleSpot();
  const pause = Object.assign(button('Pause', togglePause), { id: 'pause' });
  let connection = 'Connecting';
  let isPaused = false;
  // What has come since the list was last drawn, oldest first.
  let waiting = [];
  let replacesList = false;
  let skipped = 0;

  function togglePause() {
    isPaused = !isPaused;
    pause.textContent = isPaused ? 'Resume' : 'Pause';
    draw();
  }

  function take(name, batch) {
    if (name === 'stored') {
      [connection, waiting, replacesList] = ['Live', [], true];
      trouble.show(undefined);
      fill(placeholder, batch.has_topics ? empty : noTopics(about, field));
    }
    waiting.push(...batch.rows);
    skipped += (batch.skipped ?? 0) + waiting.splice(0, waiting.length - about.most_rows).length;
  }

  function draw() {
    if (!isPaused) {
      addRows(list, waiting, replacesList, about.most_rows);
      [waiting, replacesList] = [[], false];
    }
    placeholder.hidden = list.childElementCount > 0;
    end.hidden = list.childElementCount < about.most_rows;
    const word = isPaused && connection === 'Live' ? 'Paused' : connection;
    if (state.textContent !== word) Object.assign(state, { textContent: word, className: `state ${word.toLowerCase()}` });
    tally.textContent = [
      waiting.length > 0 && `${number(waiting.length)} waiting`,
      skipped > 0 && `${counted(skipped, 'row')} skipped; search finds them`,
    ].filter(Boolean).join(' · ');
  }

  repeat(signal, retryMillis, async (turn) => {
    for await (const [name, batch] of getEvents(`live?${new URLSearchParams({ field })}`, turn)) {
      take(name, batch);
      draw();
    }
  }, (error) => {
    connection = 'Offline';
    trouble.show(error);
    fill(placeholder);
    draw();
  });
  draw();
  return [el('div.toolbar', {}, el('h1', {}, title), state, tally, el('div.controls', {}, control, pause)), trouble.node, placeholder, list, end];
}

function noTopics(about, field) {
  if (field === 'raw') return blank('No raw archive', 'The bridge keeps one when it runs with ', el('code', {}, 'WABRIDGE_ARCHIVE_RAW=true'), '.');
  return blank('No such topic yet', `The bridge makes ${about.topics} when it starts. If it has, check `, el('code', {}, 'WABRIDGE_TOPIC_PREFIX'), '.');
}

/** Puts rows on top and drops the oldest, but never the one that has the focus. */
function addRows(list, rows, replacesList, most) {
  const focused = list.contains(document.activeElement) ? document.activeElement : undefined;
  const items = rows.map((row) => rowItem(row, time(row.received_at, recent))).reverse();
  if (replacesList) {
    list.replaceChildren(...items);
    if (focused) items.find((item) => item.firstChild.value === focused.value)?.firstChild.focus({ preventScroll: true });
  } else {
    list.prepend(...items);
    for (const item of [...list.children].slice(most)) {
      if (item !== focused?.parentNode) item.remove();
    }
  }
  markRows(list);
}
