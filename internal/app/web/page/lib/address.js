// All that a screen shows is in the address after the #, so it can be bookmarked.

/** Leaves out empty parameters, and keeps slashes readable. */
export function queryString(parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value || value === 0);
  const text = new URLSearchParams(given).toString().replaceAll('%2F', '/');
  return text && `?${text}`;
}

export function address(screen, parameters) {
  return `#/${screen}${queryString(parameters)}`;
}

export function nodeAddress({ file, label }, words) {
  return address('document', { file, label, words });
}

let shown; // the address of the screen that is on show

/** Returns the address for a new screen to show. */
export function currentAddress() {
  shown = location.hash;
  const [, screen, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { screen: screen || 'search', parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/** Records a screen's state without drawing it again. With push, Back returns to the state before. */
export function remember(hash, push = false) {
  // Back changes the address a moment before its event, and a late answer must not overwrite it.
  if (location.hash !== shown) return;
  if (push && hash !== location.hash) history.pushState(null, '', hash);
  else history.replaceState(history.state, '', hash);
  shown = location.hash;
}
