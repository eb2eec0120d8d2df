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

export function currentAddress() {
  const [, screen, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { screen: screen || 'search', parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/** Records a screen's state without drawing it again. With push, Back returns to the state before. */
export function remember(hash, push = false) {
  if (push && hash !== location.hash) history.pushState(null, '', hash);
  else history.replaceState(history.state, '', hash);
}
