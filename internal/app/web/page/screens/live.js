// A standing query's results, newest first, as they arrive.
import { get } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { count, moment, number, shortPath } from '../lib/format.js';
import { follow } from '../lib/live.js';
import { chooser, empty, heading } from '../lib/parts.js';
import { drawItem } from '../search/items.js';

const mostShown = 100;
const mostCharacters = 2000;
const countEvery = 2000;

export async function showLive(parameters, { root, signal, choices, setTitle }) {
  const { queries } = await get('standing', {}, signal);
  const name = parameters.name ?? queries[0]?.name;
  setTitle(name ?? 'Live');
  if (!name) return fill(root, h('div.page', noQueries()));
  const route = `standing/${encodeURIComponent(name)}`;
  await get(route, { after: -1 }, signal); // An event stream would not say that the name is unknown.

  const feed = new Feed(choices.folders);
  const [names, about, lead] = [h('div'), h('div'), h('span')];
  let described;
  const describe = ({ queries: all }) => {
    const query = all.find((other) => other.name === name);
    if (!query || described === JSON.stringify(all)) return;
    described = JSON.stringify(all);
    if (!names.contains(document.activeElement)) fill(names, chooser('live', all.map((other) => [other.name, other.rows]), name));
    fill(lead, `${count(query.rows, 'result')} kept, from ${Object.values(query.sources ?? {}).join(', ') || 'documents as they arrive'}`);
    fill(about, h('pre.definition', query.query),
      !query.configured && h('p.notice', 'The settings no longer name this query, so no more results will come.'),
      query.skipped > 0 && h('p.notice', `${count(query.skipped, 'record')} skipped for bad data.`),
      query.error && h('p.notice', query.error));
  };
  describe({ queries });
  fill(root, h('div.page', names, heading(name, lead, feed.button), about, feed.element));
  follow(`${route}/events`, { after: -mostShown }, { row: (row) => feed.add(row) }, signal);
  const timer = setInterval(() => document.hidden || get('standing', {}, signal).then(describe, () => {}), countEvery);
  signal.addEventListener('abort', () => clearInterval(timer));
}

// Rows are drawn once a frame, so a fast stream costs no more than the rows that are shown.
class Feed {
  #waiting = [];
  #missed = 0;
  #paused = false;
  #frame;

  constructor(folders) {
    this.folders = folders;
    this.list = h('ol.results.card.feed', { role: 'log', 'aria-label': 'Results' });
    this.element = h('div', empty('live', 'Waiting for results'));
    this.button = h('button', { name: 'pause', onclick: () => this.#toggle() }, 'Pause');
  }

  add(row) {
    this.#waiting = [row, ...this.#waiting.slice(0, mostShown - 1)];
    this.#missed += 1;
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      this.#draw();
    });
  }

  #toggle() {
    this.#paused = !this.#paused;
    this.#draw();
  }

  #draw() {
    fill(this.button, this.#paused ? ['Resume', this.#missed > 0 && ` (${number(this.#missed)} new)`].filter(Boolean).join('') : 'Pause');
    if (this.#paused || this.#waiting.length === 0) return;
    if (!this.list.isConnected) fill(this.element, this.list);
    this.list.prepend(...this.#waiting.map((row) => drawRow(row, this.folders)));
    while (this.list.childElementCount > mostShown) this.list.lastChild.remove();
    [this.#waiting, this.#missed] = [[], 0];
  }
}

function drawRow({ id, time, file, result }, folders) {
  const source = file && file !== result.file && ` · ${shortPath(file, folders)}`;
  return h('li', h('p.muted.small', `#${id} · `, h('time', { datetime: time }, moment(time)), source), drawItem(itemOf(result), folders));
}

// Turns an object of JSON lines into an item as /api/results gives them.
function itemOf(result) {
  if (result === null) return null;
  if (typeof result !== 'object') return { value: String(result) };
  if (typeof result.type !== 'string') return { cells: Object.entries(result).map(([name, item]) => ({ name, item: itemOf(item) })) };
  const { value, xml, snippet, fields = {} } = result;
  return {
    ...result,
    value: value.slice(0, mostCharacters),
    xml: xml?.slice(0, mostCharacters),
    truncated: (xml ?? value).length > mostCharacters,
    snippet: snippet && [{ text: snippet }],
    fields: Object.entries(fields).map(([name, values]) => ({ name, values })),
  };
}

function noQueries() {
  return empty('live', 'No standing queries',
    h('p', 'A standing query runs on whatever arrives. Add one to the settings, and its results appear here:'),
    h('pre', '[[standing]]\nname = "alarms"\nlang = "keyword"\nquery = "overheated OR leak"'));
}
