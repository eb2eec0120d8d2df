// Small pieces that several screens share.
import { address } from './address.js';
import { wasAborted } from './api.js';
import { fill, h } from './dom.js';
import { baseName, number, rootOf, separatorOf } from './format.js';
import { icon } from './icons.js';

export function heading(title, lead, ...actions) {
  return h('div.heading', h('div', h('h1', title), lead && h('p.muted', lead)), h('div.actions', actions));
}

export function empty(iconName, title, ...explanation) {
  return h('div.empty', icon(iconName), h('h2', title), explanation);
}

export function problemBox(error, ...details) {
  return h('div.problem', { role: 'alert' },
    h('p', error.code && h('code.tag', error.code), error.message),
    details,
    error.hint && h('p.muted', error.hint));
}

/** Shows a line of text with a mark at a column, counted in characters from 1. */
export function markedLine(lineNumber, text, column) {
  const characters = [...text];
  const at = Math.max(column - 1, 0);
  const from = Math.max(at - 60, 0);
  return h('pre.marked', h('span.line-number', lineNumber),
    h('span', from > 0 && '…', characters.slice(from, at).join(''),
      h('mark.fault', characters[at] ?? ' '), characters.slice(at + 1, at + 80).join('')));
}

export function iconButton(name, title, onclick) {
  return h('button.quiet.square', { type: 'button', title, 'aria-label': title, onclick }, icon(name));
}

export function downloadLink(href, text) {
  return h('a.button', { href, download: true }, icon('download'), text);
}

export function toast(...content) {
  const note = h('div.toast', content);
  fill(document.getElementById('toasts'), note);
  setTimeout(() => note.remove(), note.querySelector('button') ? 15000 : 4000);
}

/** Tells of an error that has no place of its own on the screen. */
export function report(error) {
  if (!wasAborted(error)) toast(error.message);
}

export function copyButton(what, text) {
  // The clipboard is offered only over HTTPS and on loopback.
  return navigator.clipboard
    && iconButton('copy', `Copy ${what}`, () => navigator.clipboard.writeText(text).then(() => toast(`Copied ${what}.`), report));
}

/** Opens a modal dialog, which is removed when it closes or the address changes. */
export function dialog(title, ...content) {
  const box = h('dialog', { 'aria-label': title, onclose: () => box.remove() },
    h('header', h('h2', title), iconButton('close', 'Close', () => box.close())),
    content);
  document.body.append(box);
  box.showModal();
  return box;
}

/** Makes Previous and Next buttons that call go with a page number from 1. */
export function pager(page, more, go) {
  if (page === 1 && !more) return null;
  return h('nav.pager', { 'aria-label': 'Pages' },
    h('button', { rel: 'prev', disabled: page === 1, onclick: () => go(page - 1) }, 'Previous'),
    h('span.muted', `Page ${page}`),
    h('button', { rel: 'next', disabled: !more, onclick: () => go(page + 1) }, 'Next'));
}

export function pageNumber(text) {
  return Math.max(Number.parseInt(text, 10) || 1, 1);
}

/** Makes a table that scrolls sideways when it is too wide. Rows are lists of td elements. */
export function table(columns, rows) {
  return h('div.table.card', { tabindex: 0 }, h('table',
    h('thead', h('tr', columns.map((column) => (typeof column === 'string' ? h('th', column) : column)))),
    h('tbody', rows.map((cells) => h('tr', cells)))));
}

/** Makes a list of named values, without those that are empty. */
export function facts(values) {
  return h('dl.facts', Object.entries(values).map(([name, value]) => (value ? [h('dt', name), h('dd', value)] : null)));
}

/** Links to the folders above a path, from its watched folder on. */
export function folderCrumbs(path, folders) {
  const from = rootOf(path, folders)?.length ?? path.length;
  return [...path.matchAll(/[\\/]/g)].filter(({ index }) => index >= from && path[index] === separatorOf(path))
    .map(({ index }) => path.slice(0, index))
    .map((folder) => h('a', { href: address('documents', { folder }) }, baseName(folder)));
}

export function noDocuments(folders) {
  return empty('folder', 'No documents yet', folders.length > 0
    ? [h('p', 'Copy XML files here, and they appear in a moment:'), h('pre', folders.join('\n'))]
    : [h('p', 'Start the daemon with a folder to watch:'), h('pre', 'xmledge watch FOLDER')]);
}

/** Links to a screen for each of some [name, rows] pairs. */
export function chooser(screen, entries, current) {
  return h('nav.chooser', { 'aria-label': 'Names' }, entries.map(([name, rows]) =>
    h('a', { href: address(screen, { name }), 'aria-current': name === current && 'page' }, name, rows >= 0 && h('span.muted', number(rows)))));
}
