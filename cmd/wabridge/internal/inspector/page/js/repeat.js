/**
 * Runs work again and again, with a pause between, until the signal aborts.
 * A hidden tab does none: a browser allows only six connections to a host.
 */
export async function repeat(signal, pauseMillis, work, onError) {
  while (!signal.aborted) {
    if (document.hidden) {
      await new Promise((resume) => document.addEventListener('visibilitychange', resume, { once: true, signal }));
      continue;
    }
    const turn = new AbortController();
    const end = () => turn.abort();
    signal.addEventListener('abort', end, { signal: turn.signal });
    document.addEventListener('visibilitychange', end, { signal: turn.signal });
    try {
      await work(turn.signal);
    } catch (error) {
      if (!turn.signal.aborted) onError(error);
    }
    if (!turn.signal.aborted) await new Promise((resume) => setTimeout(resume, pauseMillis));
    end();
  }
}
