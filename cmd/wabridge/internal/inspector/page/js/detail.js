// The pane of one record: what it is, links to its timelines, and its value.

import { getBlob, getJSON } from './api.js';
import { button, el, fill, isolated, loading, notice, sentence } from './dom.js';
import { moment, size, time } from './format.js';
import { layOutJSON } from './json.js';
import { linkTo, openRecord } from './route.js';
import { badge } from './rows.js';

const titles = { event: 'Event', dead_letter: 'Dead letter', raw: 'Raw delivery', foreign: 'Record' };

export async function showRecord(pane, at, signal) {
  const title = el('h2', {}, 'Record');
  const close = Object.assign(button('Close', () => openRecord(undefined)), { id: 'close' });
  const content = el('div.content', {}, loading('Reading the record…'));
  fill(pane, el('div.toolbar', {}, title, el('div.controls', {}, close)), content);
  try {
    const record = await getJSON(`record?${new URLSearchParams({ at })}`, signal);
    fill(title, titles[record.row.form], badge(record.row));
    fill(content, facts(record), value(record, signal));
  } catch (error) {
    const retry = button('Try again', () => {
      pane.focus();
      showRecord(pane, at, signal);
    });
    fill(content, notice('bad', 'The record cannot be read.', sentence(error.message)), retry);
  }
}

function facts({ row, key, endpoint, detail, parts }) {
  const isEvent = row.form === 'event';
  const searchFor = (term) => term && el('a', { href: linkTo('search', { term }), title: 'Show its timeline' }, isolated(term, 'id'));
  return el('dl', {}, [
    ['Detail', isolated(detail)],
    ['Error', isolated(row.error, 'error')],
    ['Message', searchFor(row.message_id)],
    ['User', (row.user || row.user_name) && [isolated(row.user_name, 'name'), searchFor(row.user)]],
    ['Delivery', !isEvent && searchFor(row.id)],
    ['Provider', isolated(row.provider)],
    ['Endpoint', isolated(endpoint)],
    ['Occurred', row.time !== row.received_at && time(row.time, moment)],
    ['Received', time(row.received_at, moment)],
    ['Key', isEvent && isolated(key, 'id')],
    ['Position', isolated(row.at, 'id')],
    ['Parts', parts !== '1' && parts],
  ].filter(([, fact]) => fact).flatMap(([name, fact]) => [el('dt', {}, name), el('dd', {}, fact)]));
}

function value(record, signal) {
  const text = el('pre', { id: 'value' }, record.form === 'json' ? layOutJSON(record.text) : record.text);
  const failure = el('div');
  const report = (error) => fill(failure, notice('bad', 'That did not work.', sentence(error.message)));
  const isWhole = record.shown === record.size && !record.lack;
  // Only JSON keeps its meaning through the escapes. A browser has no clipboard for a remote page without TLS.
  const copy = isWhole && record.form === 'json' && navigator.clipboard
    && button('Copy', () => navigator.clipboard.writeText(text.textContent).then(() => fill(copy, 'Copied'), report));
  const save = !record.lack && Object.assign(button('Download', () => download(record, signal).catch(report)), { id: 'download' });
  return el('section', {},
    el('div.caption', {}, el('h3', {}, record.row.form === 'event' ? 'JSON' : 'Body'), el('span.tally', {}, size(record.size)), el('div.controls', {}, copy, save)),
    failure,
    record.lack && notice('warn', 'This is only one part.', sentence(record.lack)),
    record.shown < record.size && notice('warn', `This is the first ${size(record.shown)}.`, !record.lack && 'The download has all of it.'),
    record.form === 'bytes' && notice('warn', 'It is not UTF-8.', 'Other bytes are shown as \\xNN.'),
    record.size > 0 ? text : el('p.tally', {}, 'It is empty.'));
}

async function download({ row, form }, signal) {
  const href = URL.createObjectURL(await getBlob(`download?${new URLSearchParams({ at: row.at })}`, signal));
  signal.addEventListener('abort', () => URL.revokeObjectURL(href));
  el('a', { href, download: `${row.at.replaceAll('/', '-')}.${{ json: 'json', text: 'txt', bytes: 'bin' }[form]}` }).click();
}
