// What the daemon is doing, the folders that it follows, and the files that it could not read or had to repair.
import { address } from '../lib/address.js';
import { get } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { bytes, count, moment, number, shortPath } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { coalesce } from '../lib/live.js';
import { facts, heading, markedLine, problemBox, report, table } from '../lib/parts.js';

export async function showStatus(_, { root, signal, choices, setTitle, onStatus }) {
  const [overview, failures, repairs, surroundings] = [h('div'), h('section.failures'), h('section.failures'), h('div')];
  const draw = (status) => {
    fill(overview, drawOverview(status));
    if (!surroundings.contains(document.activeElement)) fill(surroundings, drawFolders(status.folders), drawDaemon(status, choices.version));
  };
  // lister returns a function that fetches a list of files, and draws it if it has changed.
  const lister = (route, section, title, note, drawFile) => {
    let shown;
    return coalesce(async () => {
      const answer = await get(route, {}, signal);
      if (shown === JSON.stringify(answer)) return;
      shown = JSON.stringify(answer);
      fill(section, answer.total > 0 && [
        h('h2', title),
        h('p.muted', note, answer.total > answer.documents.length && ` These are the first ${answer.documents.length}; xmledge status lists them all.`),
        answer.documents.map((file) => drawFile(file, choices.folders)),
      ]);
    });
  };
  const lists = [
    lister('failures', failures, 'Failed files', 'Each is read again as soon as it changes.', drawFailure),
    lister('warnings', repairs, 'Files with warnings', 'These were repaired as they were read, or lack a DTD. The files themselves are unchanged.', drawWarnings),
  ];
  const drawLists = () => Promise.all(lists.map((drawList) => drawList()));
  setTitle('Status');
  draw(await get('status', { failed: 0 }, signal));
  await drawLists();
  fill(root, h('div.page', heading('Status'), overview, failures, repairs, surroundings));
  onStatus((status) => {
    draw(status);
    drawLists().catch(report);
  });
}

function drawOverview({ documents, pending, failed_total: failed, store_bytes: size, standing, daemon }) {
  const figure = (title, value, kind = '') => h(`div.figure.card${kind}`, h('span.muted', title), h('strong', value));
  const progress = daemon.total > 0 ? `Indexing: ${number(daemon.done)} of ${count(daemon.total, 'file')}` : 'Looking for changes';
  return [
    daemon.error && problemBox({ message: `The store cannot be written: ${daemon.error}`, hint: 'The daemon keeps trying.' }),
    daemon.plugin_errors?.map((message) => problemBox({ message, hint: 'A plugin is loaded again as soon as it changes.' })),
    standing.filter(({ skipped, error }) => skipped > 0 || error).map(({ name, skipped, error }) => h('p.notice',
      'The standing query ', h('a', { href: address('live', { name }) }, name),
      skipped > 0 ? ` has skipped ${count(skipped, 'record')} for bad data. ` : ' has failed. ', error)),
    h('div.figures',
      figure('Documents', number(documents)),
      figure('Waiting', number(pending)),
      figure('Failed', number(failed), failed > 0 ? '.bad' : ''),
      figure('Store', bytes(size))),
    pending > 0 && h('label.progress.card', progress, h('progress', daemon.total > 0 ? { value: daemon.done, max: daemon.total } : {})),
  ];
}

function drawFailure({ file, revision, failure: { line, column, message, before, after } }, folders) {
  return h('article.failure.card',
    h('header',
      h('strong', { title: file }, shortPath(file, folders), line > 0 && h('span.muted', `:${line}:${column}`)),
      revision > 0 && h('a', { href: address('document', { file }) }, 'Its last good version still answers')),
    h('p', message),
    (before || after) && h('div.excerpt', drawExcerpt(line, before ?? '', after ?? '')));
}

function drawWarnings({ file, warnings }, folders) {
  return h('article.warned.card',
    h('header', h('a', { href: address('document', { file }), title: file }, h('strong', shortPath(file, folders)))),
    warnings.map(({ line, column, message }) => h('p', h('span.muted', `${line}:${column} `), message)));
}

function drawExcerpt(line, before, after) {
  const [above, below] = [before.split('\n'), after.split('\n')];
  const start = above.pop();
  const plain = (first) => (text, i) => h('pre.marked.beside', h('span.line-number', first + i), h('span', text));
  return [above.map(plain(line - above.length)), markedLine(line, start + below.shift(), [...start].length + 1), below.map(plain(line + 1))];
}

function drawFolders(folders) {
  return folders.length > 0 && h('section', h('h2', 'Folders'), table(['Folder', 'State'], folders.map(({ path, watched, archive, offline }) => [
    h('td', h('a.entry', { href: address('documents', { folder: path }) }, icon('folder'), path)),
    h('td', offline ? [h('span.tag.bad', 'offline'), ' ', offline] : h('span.tag', watched ? 'watched' : 'indexed once'), archive && h('span.tag', 'archive')),
  ])));
}

function drawDaemon({ store, daemon }, version) {
  return h('section', h('h2', 'Daemon'),
    h('div.card.padded', facts({ Version: version, Started: moment(daemon.started), Process: String(daemon.pid), Store: h('code', store) })));
}
