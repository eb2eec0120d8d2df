// Server-sent events. A browser allows few connections to one host, so a hidden tab gives its own up.
import { apiAddress } from './api.js';

const retryAfter = 3000;

/**
 * Passes each event's data to the handler of its name until the signal aborts.
 * handlers.lost is called when the connection breaks. After a pause the events
 * go on from the last one that had an id.
 */
export function follow(route, parameters, { lost, ...handlers }, signal) {
  let source, retry;
  let { after } = parameters;
  const close = () => {
    source?.close();
    clearTimeout(retry);
  };
  const open = () => {
    close();
    if (document.hidden || signal.aborted) return;
    source = new EventSource(apiAddress(route, { ...parameters, after }));
    for (const [name, handle] of Object.entries(handlers)) {
      source.addEventListener(name, (event) => {
        after = event.lastEventId || after;
        handle(JSON.parse(event.data));
      });
    }
    source.onerror = () => {
      close();
      lost?.();
      retry = setTimeout(open, retryAfter);
    };
  };
  document.addEventListener('visibilitychange', open, { signal });
  signal.addEventListener('abort', close);
  open();
}

/** Returns a function that runs work, never twice at once, and once more if it was called meanwhile. */
export function coalesce(work) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
