// A view's rows as a table.
import { address, remember } from '../lib/address.js';
import { apiAddress, get } from '../lib/api.js';
import { fill, h, latest } from '../lib/dom.js';
import { count, number, shortPath } from '../lib/format.js';
import { chooser, downloadLink, empty, heading, pageNumber, pager, problemBox, report, table } from '../lib/parts.js';

const pageSize = 50;

export async function showViews(parameters, { root, signal, choices, setTitle, onChange, onStatus }) {
  const nextRequest = latest(signal);
  let page = pageNumber(parameters.page);
  let known; // the views as the last status had them
  const draw = async () => {
    const request = nextRequest();
    const { views } = await get('views', {}, request);
    const name = parameters.name ?? views[0]?.name;
    setTitle(name ?? 'Views');
    if (!name) return fill(root, h('div.page', noViews()));
    const route = `views/${encodeURIComponent(name)}`;
    const turn = (to) => {
      page = to;
      remember(address('views', { name, page }), true);
      draw().then(() => root.querySelector('.table')?.focus(), report);
    };
    const content = await get(`${route}/page`, { offset: (page - 1) * pageSize, limit: pageSize }, request).then(
      ({ view, items, more }) => [drawView(view, route, choices.folders), drawRows(view, items), pager(page, more, turn)],
      (error) => (error.status ? problemBox(error) : Promise.reject(error)));
    const scrolled = root.querySelector('.table')?.scrollLeft;
    fill(root, h('div.page.wide', chooser('views', views.map((view) => [view.name, view.rows]), name), content));
    root.querySelector('.table')?.scrollTo(scrolled, 0);
  };
  await draw();
  onChange(draw);
  onStatus(({ views }) => {
    if (known !== JSON.stringify(views)) draw().catch(report);
    known = JSON.stringify(views);
  });
}

function drawView({ name, kind, text, expressions = [], rows, problem, warnings = [], failed, failed_total: failures }, route, folders) {
  return [
    heading(name, count(rows, 'row'), downloadLink(apiAddress(route, { format: 'csv', bom: true, download: true }), 'Download CSV')),
    h('details.definition', h('summary', 'Definition'), h('pre', kind === 'plugin' ? `The plugin's view ${text}` : [text, ...expressions].join('\n'))),
    problem && h('p.notice', problem),
    warnings.map((warning) => h('p.notice', warning)),
    failures > 0 && h('details.notice', h('summary', `The rows of ${count(failures, 'document')} are missing.`),
      failed.map(({ file, message }) => h('p', h('strong', shortPath(file, folders)), `: ${message}`))),
  ];
}

function drawRows({ columns, rows }, items) {
  if (items.length === 0) return empty('table', rows > 0 ? `It ends at row ${number(rows)}` : 'No rows yet');
  const numeric = columns.map(({ type }) => /^(integer|real)$/i.test(type));
  const cell = (tag, i, ...content) => h(numeric[i] ? `${tag}.number` : tag, ...content);
  return table(columns.map(({ name, type }, i) => cell('th', i, { title: type }, name)),
    items.map(({ cells }) => cells.map(({ item }, i) => cell('td', i, item?.value, item?.truncated && '…'))));
}

function noViews() {
  return empty('table', 'No views yet',
    h('p', 'A view is a table of your XML that stays current. Add one on the command line:'),
    h('pre', "xmledge view add orders --rows '//order' \\\n  --column id=@id --column 'total=sum(line/price)'"));
}
