// The view that asks for the token. It is typed and not linked to, since a URL stays in a browser's history.

import { keepToken } from './api.js';
import { el, notice } from './dom.js';

export function tokenView({ wasWrong, onToken }) {
  const input = el('input', { id: 'token', type: 'password', required: true, autocomplete: 'off', pattern: '\\s*[!-~]+\\s*', title: 'A token has no spaces or accents.' });
  const onsubmit = (event) => {
    event.preventDefault();
    keepToken(input.value.trim());
    onToken();
  };
  return el('form.token', { onsubmit },
    el('h1', {}, 'This page needs its token'),
    el('p', {}, 'It shows users’ messages. When wabridge started, it printed the token or named its file, unless it was given ', el('code', {}, '--token-file'), '.'),
    wasWrong && notice('bad', 'That token is wrong.', 'One that wabridge makes lasts only until it stops.'),
    el('label', {}, 'Token', input),
    el('button.action.primary', {}, 'Open'));
}
