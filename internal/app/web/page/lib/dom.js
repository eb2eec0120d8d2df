// Elements are built here and only here. Strings always become text nodes, so
// nothing from a document or a plugin is ever read as markup.

/**
 * h('a.button.quiet', {href, onclick}, 'text', child, [more]) makes an element.
 * The attributes may be left out. Attributes and children that are null,
 * undefined or false are skipped.
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? '' : value);
  }
  return fill(element, rest);
}

/** Replaces an element's children, and returns the element. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(present));
  return element;
}

function present(value) {
  return value !== null && value !== undefined && value !== false;
}

/** Makes a drop-down list from [value, text] pairs. A value that is not among them is added. */
export function select(choices, value, attributes) {
  const known = choices.some(([choice]) => choice === value);
  const all = known ? choices : [...choices, [value, value]];
  const element = h('select', attributes, all.map(([choice, text]) => h('option', { value: choice }, text)));
  element.value = value;
  return element;
}

/** Reports whether a key press is meant for a field or the browser rather than a shortcut. */
export function isTyping(event) {
  return event.ctrlKey || event.metaKey || event.altKey || Boolean(event.target.closest('input, textarea, select, dialog'));
}

/** Gives each call a signal that aborts at the next call, or with the parent signal. */
export function latest(parent) {
  let current;
  return () => {
    current?.abort();
    current = new AbortController();
    return AbortSignal.any([parent, current.signal]);
  };
}
