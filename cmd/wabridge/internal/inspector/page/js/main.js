// Starts the page, and shows what the URL's fragment names.

import { access, getJSON } from './api.js';
import { showRecord } from './detail.js';
import { el, fill, loading, troubleSpot } from './dom.js';
import { listenForKeys } from './keys.js';
import { deadLettersView, eventsView } from './live.js';
import { refusedView } from './refused.js';
import { repeat } from './repeat.js';
import { currentRoute, go, linkTo } from './route.js';
import { markRows } from './rows.js';
import { searchView } from './search.js';
import { tokenView } from './token.js';
import { topicsView } from './topics.js';

const [nav, main, pane, find, term, source] = ['nav', 'main', 'aside', '#find', '#term', '#source'].map((name) => document.querySelector(name));

const views = [
  { name: 'events', label: 'Events', make: eventsView },
  { name: 'search', label: 'Search', make: searchView },
  { name: 'dead-letters', label: 'Dead letters', make: deadLettersView },
  { name: 'topics', label: 'Topics', make: topicsView },
  { name: 'refused', label: 'Refused', make: refusedView, isOffered: () => about.has_refusals },
];

/** What a part of the page shows. Showing something else ends the requests of what was there. */
class Slot {
  key;
  #running = new AbortController();

  take(key) {
    this.#running.abort();
    this.#running = new AbortController();
    this.key = key;
    return this.#running.signal;
  }
}

const viewSlot = new Slot();
const recordSlot = new Slot();
// What the server says of itself. It is not set while the page is locked.
let about;

function start() {
  const trouble = troubleSpot();
  fill(main, trouble.node, loading('Connecting…'));
  repeat(viewSlot.take(), 2000, async (signal) => {
    about = await getJSON('about', signal);
    source.textContent = `${about.topics} on ${about.brokers.join(', ')} · wabridge ${about.version}`;
    fill(nav, offeredViews().map(({ name, label }) => el('a', { href: linkTo(name) }, label)));
    nav.hidden = find.hidden = false;
    show();
  }, trouble.show);
}

function lock({ detail: { wasWrong } }) {
  about = undefined;
  viewSlot.take();
  showPane(undefined);
  nav.hidden = find.hidden = true;
  fill(main, tokenView({ wasWrong, onToken: start }));
  main.querySelector('input').focus();
}

function offeredViews() {
  return views.filter(({ isOffered }) => isOffered?.() ?? true);
}

function show() {
  if (!about) return;
  const { view: name, params, at } = currentRoute();
  const view = offeredViews().find((offered) => offered.name === name) ?? views[0];
  if (linkTo(view.name, params) !== viewSlot.key) showView(view, params);
  if (at !== recordSlot.key) showPane(at);
}

function showView({ name, label, make }, params) {
  const focused = main.contains(document.activeElement) ? document.activeElement : undefined;
  // The title ends up in the browser's history, so it never has the term.
  document.title = `${label} · wabridge`;
  for (const link of nav.children) link.ariaCurrent = link.hash === linkTo(name) ? 'page' : null;
  term.value = params.term ?? '';
  fill(main, make({ about, params, signal: viewSlot.take(linkTo(name, params)), reload }));
  main.scrollTop = 0;
  if (focused) (document.getElementById(focused.id) ?? main).focus();
}

function reload() {
  viewSlot.take();
  show();
}

function showPane(at) {
  const before = recordSlot.key;
  const signal = recordSlot.take(at);
  pane.hidden = !at;
  main.querySelectorAll('.rows').forEach(markRows);
  if (at) {
    showRecord(pane, at, signal);
    pane.focus();
  } else if (before) {
    fill(pane);
    ([...main.querySelectorAll('.row')].find((row) => row.value === before) ?? main).focus();
  }
}

find.addEventListener('submit', (event) => {
  event.preventDefault();
  const { view, params } = currentRoute();
  go('search', { ...(view === 'search' && params), term: term.value.trim() });
  reload(); // the same search may be asked for again
  main.focus();
});
access.addEventListener('locked', lock);
window.addEventListener('hashchange', show);
listenForKeys();
start();
