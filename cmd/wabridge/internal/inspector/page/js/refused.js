// The view of the requests that dev's bridge refused.

import { blank, el, isolated, table } from './dom.js';
import { number, recent, time } from './format.js';
import { polledView } from './polled.js';

const columns = [['Answer', 'lead'], ['Cause', 'wide'], ['Provider', 'short'], ['Times', 'figure'], ['Last', 'short']];

export function refusedView({ signal }) {
  return polledView({ title: 'Refused requests', path: 'refusals', pauseMillis: 1000, signal, draw });
}

function draw(refusals) {
  if (refusals.length === 0) return blank('Nothing has been refused', 'A request that gets no 200, as for a wrong signature, is listed here with its cause.');
  return table(columns, refusals.map(({ status, code, cause, provider, count, last }) => [
    el('span.badge.bad', {}, `${status} ${code}`), isolated(cause), provider || 'none', number(count), time(last, recent),
  ]));
}
