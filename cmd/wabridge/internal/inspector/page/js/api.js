// Talks to the server. The token stays in this tab's storage, and travels only in a header.

const tokenKey = 'wabridge-token';

/** Fires "locked" when the server wants a token that this tab lacks. */
export const access = new EventTarget();

export function keepToken(token) {
  sessionStorage.setItem(tokenKey, token);
}

async function request(path, signal, headers = {}) {
  const token = sessionStorage.getItem(tokenKey);
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(`api/${path}`, { signal, headers }).catch(unreachable);
  if (response.ok) return response;
  if (response.status === 401) {
    sessionStorage.removeItem(tokenKey);
    access.dispatchEvent(new CustomEvent('locked', { detail: { wasWrong: Boolean(token) } }));
  }
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.message ?? `the server answered ${response.status}`);
}

function unreachable() {
  throw new Error('wabridge does not answer; is it still running?');
}

export async function getJSON(path, signal) {
  return (await request(path, signal)).json();
}

export async function getBlob(path, signal) {
  return (await request(path, signal)).blob();
}

/** Yields server-sent events as [name, data], and throws if they end. An EventSource could send no header. */
export async function* getEvents(path, signal, headers) {
  const response = await request(path, signal, headers);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; ;) {
    const { value, done } = await reader.read().catch(unreachable);
    if (done) unreachable();
    const events = (rest + value).split('\n\n');
    rest = events.pop();
    for (const event of events) {
      const [, name, json] = event.match(/^event: (\w+)\ndata: (.*)$/s);
      const data = JSON.parse(json);
      if (name === 'failure') throw new Error(data.message);
      yield [name, data];
    }
  }
}
