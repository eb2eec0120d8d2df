// Draws results: hits, nodes, values, and rows as a table.
import { nodeAddress } from '../lib/address.js';
import { colouredXML } from '../lib/colour.js';
import { h } from '../lib/dom.js';
import { shortPath } from '../lib/format.js';
import { table } from '../lib/parts.js';

export function drawItems(items, folders) {
  const columns = (item) => item.cells?.map((cell) => cell.name).join('\n');
  if (items[0].cells && items.every((item) => columns(item) === columns(items[0]))) {
    return table(items[0].cells.map((cell) => cell.name), items.map((row) => row.cells.map(drawCell)));
  }
  return h('ol.results.card', items.map((item) => h('li', drawItem(item, folders))));
}

export function drawItem(item, folders) {
  if (item.cells) return h('dl.fields', item.cells.map((cell) => [h('dt', cell.name), h('dd', cellContent(cell.item))]));
  if (item.snippet) return [place(item, folders), snippet(item.snippet), fields(item.fields)];
  const ending = item.truncated && h('span.muted', ' …');
  if (item.xml) return [item.file && place(item, folders), h('pre.xml', colouredXML(outdent(item.xml)), ending)];
  return [item.file && place(item, folders), h('div.atom', h('pre', item.value, ending), h('span.tag', item.type))];
}

function place(item, folders) {
  const words = new Set(item.snippet?.filter((piece) => piece.match).map((piece) => piece.text));
  return h('div.place',
    h('a.result', { href: nodeAddress(item, [...words].join(' ')), title: item.file },
      shortPath(item.file, folders), item.line > 0 && h('span.line', `:${item.line}`)),
    h('span.path', { title: item.path }, h('bdi', steps(item.path))),
    item.score !== undefined && h('span.score', { title: 'Score' }, item.score.toFixed(2)));
}

function steps(path = '') {
  return path.slice(1).replaceAll('[1]', '').replaceAll('/', ' › ');
}

function snippet(pieces) {
  return h('p.snippet', { dir: 'auto' }, pieces.map(({ text, match }) => (match ? h('mark', text) : text)));
}

export function fields(list) {
  const filled = list?.filter((field) => field.values.length > 0) ?? [];
  return filled.length > 0 && h('dl.fields', filled.map(({ name, values }) => [h('dt', name), h('dd', values.join('; '))]));
}

// A node's lines after the first keep the indentation of its place in the file.
function outdent(xml) {
  const margins = [...xml.matchAll(/\n([ \t]*)\S/g)].map((match) => match[1].length);
  return margins.length === 0 ? xml : xml.replace(new RegExp(`\\n[ \\t]{${Math.min(...margins)}}`, 'g'), '\n');
}

function drawCell({ item }) {
  return h('td', cellContent(item));
}

function cellContent(item) {
  if (!item) return null;
  const text = item.value.trim().replace(/\s+/g, ' ');
  const isRecord = item.type === 'element' && (!text || /^<[^>]*>[^<]*<[^/]/.test(item.xml));
  const most = isRecord ? 40 : 200;
  const content = [isRecord && h('code.x-name', `<${item.name ?? item.type}> `), text.length > most ? `${text.slice(0, most)}…` : text];
  return item.file ? h('a.result', { href: nodeAddress(item), title: item.path }, content) : content;
}
