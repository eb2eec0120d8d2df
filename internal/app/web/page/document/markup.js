// Draws one branch of the tree as coloured XML.
import { h } from '../lib/dom.js';

const mark = (text) => h('span.x-mark', text);
const ellipsis = (truncated) => truncated && h('span.muted', { title: 'The source has the rest' }, '…');

export function drawMarkup(branch, highlight) {
  const { type, name, value = '', truncated } = branch;
  if (type === 'element') return drawElement(branch, highlight);
  if (type === 'comment') return h('span.x-comment', '<!--', tidy(value), ellipsis(truncated), '-->');
  if (type === 'text') return [h('span.x-text', highlight(tidy(value).trim())), ellipsis(truncated)];
  return h('span.x-comment', `<?${name} `, value, ellipsis(truncated), '?>');
}

function drawElement({ name, attributes = [], value, truncated, folds, preview }, highlight) {
  const start = [mark('<'), h('span.x-name', name), attributes.map((attribute) => drawAttribute(attribute, highlight))];
  if (folds) return [start, ellipsis(truncated), mark('>'), h('span.preview', preview || '…')];
  if (!value) return [start, ellipsis(truncated), mark('/>')];
  return [start, mark('>'), h('span.x-text', highlight(tidy(value))), ellipsis(truncated), h('span.end-tag', mark('</'), h('span.x-name', name), mark('>'))];
}

function drawAttribute({ name, value, label, truncated, refers }, highlight) {
  const text = highlight(value);
  const link = refers && h('a.refers', { href: location.hash, tabindex: -1, title: 'Follow this reference', 'data-attribute': label }, text);
  return [' ', h('span.x-attribute', name), mark('='), h('span.x-value', '"', link || text, ellipsis(truncated), '"')];
}

// The tree has its own indentation, so that of the file would only push text aside.
function tidy(text) {
  return text.replace(/^\s*\n\s*|\n\s*$/g, '').replace(/\n[ \t]+/g, '\n');
}
