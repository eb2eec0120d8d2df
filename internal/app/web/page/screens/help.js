import { apiAddress, remove } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { dialog, report } from '../lib/parts.js';

const keys = [
  [['/'], 'Go to the search box'],
  [['1', '…', '6'], 'Go to a section'],
  [['Enter'], 'Run the query'],
  [['Shift', 'Enter'], 'New line in the query'],
  [['↓', '↑'], 'Move through results or the tree'],
  [['→', '←'], 'Unfold and fold'],
  [['u'], 'Parent fragment'],
  [['p', 'n'], 'Previous and next fragment'],
  [['c'], 'First child fragment'],
  [['s'], 'Show the source'],
  [['e'], 'Edit, if the owner allows it'],
];

const syntax = [
  ['a b', 'Both words'],
  ['a OR b', 'Either'],
  ['a -b', 'Without b'],
  ['"a b"', 'A phrase'],
  ['"a b"~5', 'Within five words'],
  ['pre*', 'Words that begin so'],
  ['word~', 'Allow one typo'],
  ['title:a', 'Inside an element or alias'],
  ['@lang:a', 'Inside an attribute'],
  ['//a[@b = 1]', 'XQuery'],
  ['q(n) :- x (_*.a) n', 'A regular path query'],
];

export function showHelp() {
  dialog('Help',
    h('div.columns',
      h('section', h('h3', 'Keys'), h('dl.help', keys.map(([names, meaning]) =>
        [h('dt', names.map((name) => (name === '…' ? name : h('kbd', name)))), h('dd', meaning)]))),
      h('section', h('h3', 'Queries'), h('dl.help', syntax.map(([example, meaning]) =>
        [h('dt', h('code', example)), h('dd', meaning)])))),
    h('footer',
      h('a', { href: apiAddress('openapi.json'), target: '_blank' }, 'OpenAPI description'),
      h('button', { onclick: () => remove('session').then(() => location.reload(), report) }, 'Sign out')));
}
