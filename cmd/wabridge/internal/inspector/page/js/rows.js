// Lists of events and deliveries. A list is one stop for Tab, and the arrows move inside it.

import { el, isolated } from './dom.js';
import { currentRoute, openRecord } from './route.js';

const toneOfType = new Map([
  ...['delivered', 'read', 'played', 'approved'].map((type) => [type, 'good']),
  ...['failed', 'rejected', 'disabled'].map((type) => [type, 'bad']),
]);

function toneOf(row) {
  if (row.form === 'dead_letter' || row.form === 'foreign') return 'warn';
  if (row.kind === 'message' || row.kind === 'echo') return 'info';
  return row.error ? 'bad' : toneOfType.get(row.type?.toLowerCase()) ?? 'plain';
}

export function badge(row) {
  const label = row.form === 'foreign' ? 'not an event' : row.reason ?? row.type ?? row.kind ?? row.form;
  return el(`bdi.badge.${toneOf(row)}`, {}, label);
}

function originOf(row) {
  const isKindPlain = ['message', 'status', 'change'].includes(row.kind);
  const what = row.form === 'event' ? [row.field, !isKindPlain && row.kind] : [row.form.replace('_', ' ')];
  return [row.provider, ...what].filter(Boolean).flatMap((word, i) => [i > 0 && ' · ', isolated(word)]);
}

/** Makes the item of a list. The caller words the time. */
export function rowItem(row, time) {
  const whom = row.user ?? row.business;
  const open = el('button.row', { type: 'button', tabIndex: -1, value: row.at },
    el('span.when', {}, time),
    el('span.what', {}, badge(row)),
    el('span.says', {}, isolated(row.error, 'error'), isolated(row.text) || (!row.error && isolated(row.message_id, 'id'))),
    el('span.who', {}, isolated(row.user_name, 'name'), isolated(whom ?? (row.form !== 'event' && row.id), 'id')),
    el('span.origin', {}, originOf(row)));
  return el(`li.${toneOf(row)}`, {}, open);
}

export function rowList(label, className) {
  const list = el(`ol.rows.${className}`, { ariaLabel: label });
  list.addEventListener('click', ({ target }) => {
    const row = target.closest('.row');
    if (row) openRecord(row.value);
  });
  list.addEventListener('focusin', () => markRows(list));
  return list;
}

/** Marks the row that is open, and the one that Tab leads to. */
export function markRows(list) {
  const rows = [...list.querySelectorAll('.row')];
  const { at } = currentRoute();
  const open = rows.find((row) => row.value === at);
  const stop = rows.find((row) => row === document.activeElement) ?? open ?? rows[0];
  for (const row of list.querySelectorAll('[aria-current], [tabindex="0"]')) Object.assign(row, { ariaCurrent: null, tabIndex: -1 });
  if (open) open.ariaCurrent = 'true';
  if (stop) stop.tabIndex = 0;
}
