// What the search screen shows before there is a query: examples made from the user's own data.
import { address } from '../lib/address.js';
import { h } from '../lib/dom.js';
import { empty } from '../lib/parts.js';
import { languageTitle } from './language.js';

const purposes = {
  keyword: 'Finds the smallest elements that hold all the words, best first.',
  xquery: 'Selects, joins, groups and counts across every document.',
  regpath: 'Follows patterns of elements and references, and gives rows.',
};

export function welcome({ examples, folders }) {
  if (examples.length === 0) return noDocuments(folders);
  return h('div.examples', Object.entries(purposes).map(([lang, purpose]) => h('section.card',
    h('h2', languageTitle(lang)),
    h('p.muted', purpose),
    examples.filter((example) => example.lang === lang).map(({ query }) =>
      h('a.example', { href: address('search', { q: query }) }, query)))));
}

export function noDocuments(folders) {
  return empty('folder', 'No documents yet', folders.length > 0
    ? [h('p', 'Copy XML files here, and they appear in a moment:'), h('pre', folders.join('\n'))]
    : [h('p', 'Start the daemon with a folder to watch:'), h('pre', 'xmledge watch FOLDER')]);
}
