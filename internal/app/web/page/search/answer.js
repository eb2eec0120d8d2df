// Asks for one page of results, and draws it with its summary, or the error in its place.
import { apiAddress, post } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { count, duration, number } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { dialog, empty, markedLine, pager, problemBox, report } from '../lib/parts.js';
import { languageOf } from './form.js';
import { drawItems } from './items.js';
import { endsInWord } from './language.js';

const pageSize = 20;

function requestOf(state) {
  const lang = languageOf(state);
  if (lang !== 'keyword') return { query: state.q, lang };
  const { folder, unit, rank, stem } = state;
  return { query: state.q, lang, folder, unit, rank, stem, any: Boolean(state.any) };
}

/** Keywords that find nothing are tried again with the last word as a beginning. */
export async function fetchAnswer(state, signal) {
  const ask = async (request) => ({
    request,
    page: state.page,
    ...await post('results', { ...request, offset: (state.page - 1) * pageSize, limit: pageSize }, signal),
  });
  const answer = await ask(requestOf(state));
  if (answer.items.length > 0 || answer.request.lang !== 'keyword' || !endsInWord(state.q)) return answer;
  const wider = await ask({ ...answer.request, query: `${state.q}*` });
  if (wider.items.length === 0) return answer;
  return { ...wider, notices: [`Showing words that begin with “${state.q.match(/[\p{L}\p{N}]+$/u)}”.`] };
}

export function drawAnswer(answer, choices, goToPage) {
  const { items, notices, request, page } = answer;
  const noun = request.lang === 'keyword' ? 'hit' : 'result';
  return [
    items.length > 0 && h('div.summary',
      h('span', h('strong', extent(answer, noun)), ' ', h('span.muted', cost(answer.stats))),
      h('span.actions', planButton(request), downloads(request, choices.formats))),
    notices.map((text) => h('p.notice', text)),
    items.length > 0 ? drawItems(items, choices.folders) : empty('search', `No ${page > 1 ? 'more ' : ''}${noun}s`, advice(request)),
    pager(page, answer.more, goToPage),
  ];
}

function extent({ items, more, page }, noun) {
  if (page === 1 && !more) return count(items.length, noun);
  const before = (page - 1) * pageSize;
  const range = `${number(before + 1)}–${number(before + items.length)}`;
  return more ? `${noun}s ${range}` : `${noun}s ${range} of ${number(before + items.length)}`;
}

function cost({ ms, blocks_read: read, blocks_total: total, views }) {
  const used = views.length > 0 ? `, using the view ${views.join(', ')}` : '';
  return [`in ${duration(ms)}`, h('span.optional', `, reading ${number(read)} of ${count(total, 'block')}${used}`)];
}

function advice({ lang, folder, unit, any }) {
  if (lang !== 'keyword') return h('p', h('a', { href: '#/structure' }, 'See which paths the documents have'));
  if (folder || unit) return h('p', 'Try it without the filters.');
  return h('p', any ? 'No document has any of these words.' : 'No document has all of these words. Try fewer, or word~ to allow a typo.');
}

function planButton(request) {
  const onclick = () => post('explain', request).then(({ plan }) => dialog('Plan', h('pre.source', { tabindex: 0 }, plan)), report);
  return h('button.quiet', { onclick }, 'Plan');
}

function downloads(request, formats) {
  return h('details.menu',
    h('summary.button.quiet', icon('download'), 'Download'),
    h('div.card', formats.map((format) =>
      h('a', { href: apiAddress('query', { ...request, format, download: true }), download: true }, format))));
}

export function drawFailure(error, query) {
  const line = query.split('\n')[error.line - 1];
  return problemBox(error, line !== undefined && markedLine(error.line, line, error.column));
}
