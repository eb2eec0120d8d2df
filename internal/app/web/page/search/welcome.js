// What the search screen shows before there is a query: examples made from the user's own data.
import { address } from '../lib/address.js';
import { get } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { noDocuments } from '../lib/parts.js';
import { languageTitle } from './language.js';

const purposes = {
  keyword: 'Finds the smallest elements that hold all the words, best first.',
  xquery: 'Selects, joins, groups and counts across every document.',
  regpath: 'Follows patterns of elements and references, and gives rows.',
};

export async function welcome({ folders, languages }, signal) {
  const top = await get('structure', { limit: 150 }, signal);
  if (top.below === 0) return noDocuments(folders);
  const examples = examplesFrom(top);
  return h('div.examples.card', Object.entries(purposes).filter(([lang]) => languages.includes(lang)).map(([lang, purpose]) => h('section',
    h('div', h('h2', languageTitle(lang)), h('p.muted', purpose)),
    h('div.actions', examples[lang].map((q) => h('a.example', { href: address('search', { q }) }, q))))));
}

const descendants = (shape) => (shape.children ?? []).flatMap((child) => [child, ...descendants(child)]);

// Values with quotes, markup or a cut end would not stand in a query as they are.
const plainValue = (shape) => shape.samples?.find((sample) => /^\p{L}{3}[\p{L}\p{N} ]*$/u.test(sample));

// The examples ask about the record with the most fields that hold words.
function examplesFrom(top) {
  const fieldsOf = (shape) => (shape.children ?? []).filter((child) => /^[\p{L}_][\p{L}\p{N}_-]*$/u.test(child.name) && plainValue(child));
  const worth = (shape) => fieldsOf(shape).length * Math.log(1 + shape.count) * (shape.repeats ? 2 : 1);
  const record = descendants(top).reduce((best, shape) => (worth(shape) > worth(best) ? shape : best));
  const [field] = fieldsOf(record).sort((a, b) => b.count - a.count);
  if (!field) return { keyword: [], xquery: [record.query, 'count(//*)'], regpath: ['q(e) :- x (_) e'] };
  const value = plainValue(field);
  const [word] = value.toLowerCase().split(' ');
  return {
    keyword: [value.toLowerCase(), `${field.name}:${word}`, `${word.slice(0, 3)}*`],
    xquery: [`//${record.name}[${field.name} = "${value}"]`, `count(//${record.name})`, `distinct-values(//${record.name}/${field.name})`],
    regpath: [`q(v) :- x (${record.name.includes('.') ? '_' : record.name}.${field.name}) v`],
  };
}
