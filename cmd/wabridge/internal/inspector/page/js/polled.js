import { getJSON } from './api.js';
import { el, fill, loading, troubleSpot } from './dom.js';
import { repeat } from './repeat.js';

/** A view that draws an answer of the server, and asks again after a pause. */
export function polledView({ title, path, pauseMillis, signal, draw }) {
  const content = el('div', { id: path }, loading('Loading…'));
  const trouble = troubleSpot();
  repeat(signal, pauseMillis, async (turn) => {
    const answer = await getJSON(path, turn);
    trouble.show(undefined);
    if (isSelectedIn(content)) return;
    const focused = content.contains(document.activeElement) ? document.activeElement.hash : undefined;
    fill(content, draw(answer));
    if (focused) [...content.querySelectorAll('a')].find((link) => link.hash === focused)?.focus({ preventScroll: true });
  }, (error) => {
    trouble.show(error);
    content.querySelector('.loading')?.remove();
  });
  return [el('div.toolbar', {}, el('h1', {}, title)), trouble.node, content];
}

/** Drawing again would undo what somebody is about to copy. */
function isSelectedIn(node) {
  const selection = getSelection();
  return !selection.isCollapsed && node.contains(selection.anchorNode);
}
