import { currentRoute, openRecord } from './route.js';

const steps = new Map([['ArrowDown', 1], ['j', 1], ['ArrowUp', -1], ['k', -1], ['Home', -Infinity], ['End', Infinity]]);

export function listenForKeys() {
  document.addEventListener('keydown', (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && act(event)) event.preventDefault();
  });
}

/** Reports whether the key was one of the page's. */
function act({ key, target }) {
  if (target.matches('input, select')) {
    if (key === 'Escape') document.querySelector('main').focus();
    return key === 'Escape';
  }
  switch (key) {
    case '/':
      document.querySelector('#term').focus();
      document.querySelector('#term').select();
      return true;
    case 'p':
    case 'P':
      document.querySelector('#pause')?.click();
      return true;
    case 'Escape':
      if (currentRoute().at) openRecord(undefined);
      return true;
    default:
      // In a record the arrows scroll.
      return steps.has(key) && !target.closest('aside') && move(target, steps.get(key));
  }
}

function move(from, step) {
  const rows = [...document.querySelectorAll('.row')];
  const index = rows.indexOf(from);
  const to = index < 0 && Number.isFinite(step) ? rows.find((row) => row.tabIndex === 0) : rows[Math.max(0, Math.min(rows.length - 1, index + step))];
  to?.focus();
  return Boolean(to);
}
