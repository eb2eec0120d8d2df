// Colours XML text, which may be cut off anywhere.
import { h } from './dom.js';

const markup = /(<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<(?:"[^"]*"?|'[^']*'?|[^"'>])*>?)/s;
const tagParts = /(<\/?|\/?>)|("[^"]*"?|'[^']*'?)|([^\s=<>/"']+)|./gs;

export function colouredXML(text) {
  return text.split(markup).map((piece, i) => {
    if (i % 2 === 0 || piece.startsWith('<![')) return piece;
    return /^<[!?]/.test(piece) ? h('span.x-comment', piece) : colouredTag(piece);
  });
}

function colouredTag(tag) {
  return [...tag.matchAll(tagParts)].map(({ 0: piece, 1: bracket, 2: value, 3: name, index }) => {
    if (value) return h('span.x-value', piece);
    if (name) return h(index <= 2 ? 'span.x-name' : 'span.x-attribute', piece);
    return bracket ? h('span.x-mark', piece) : piece;
  });
}

/** Returns a function that turns text into pieces with the words, given apart by spaces, marked. */
export function highlighter(words = '') {
  const escaped = words.split(' ').filter(Boolean).sort((a, b) => b.length - a.length)
    .map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'))
    .map((word) => (/^[a-z]/i.test(word) ? `(?<![a-z])${word}` : word))
    .map((word) => (/[a-z]$/i.test(word) ? `${word}(?![a-z])` : word));
  if (escaped.length === 0) return (text) => text;
  const pattern = new RegExp(`(${escaped.join('|')})`, 'iu');
  return (text) => text.split(pattern).map((piece, i) => (i % 2 ? h('mark', piece) : piece));
}
