// The store's documents, one folder at a time.
import { address } from '../lib/address.js';
import { get } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { baseName, bytes, count, moment } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { folderCrumbs, heading, noDocuments, table } from '../lib/parts.js';

export async function showFolder(parameters, { root, signal, choices, setTitle, onChange }) {
  const draw = async () => {
    const { folders } = choices;
    const folder = parameters.folder ?? (folders.length === 1 ? folders[0] : null);
    const listing = folder ? await get('documents', { folder, after: parameters.after }, signal) : { folders, documents: [] };
    const rows = [...listing.folders.map((path) => folderRow(path, folder ? baseName(path) : path)), ...listing.documents.map(documentRow)];
    setTitle(folder ? baseName(folder) : 'Documents');
    fill(root, h('div.page',
      parameters.folder && h('nav.crumbs', { 'aria-label': 'Breadcrumbs' }, h('a', { href: address('documents') }, 'Documents'), folderCrumbs(folder, folders)),
      heading(folder ? baseName(folder) : 'Documents', folder, folder && h('a.button', { href: address('search', { folder }) }, icon('search'), 'Search here')),
      rows.length > 0 ? table(['Name', h('th.number', 'Size'), h('th.optional', 'Changed')], rows) : noDocuments(folder ? [folder] : []),
      (parameters.after || listing.next) && h('nav.pager', { 'aria-label': 'Pages' },
        parameters.after && h('a.button', { href: address('documents', { folder }) }, 'First'),
        listing.next && h('a.button', { rel: 'next', href: address('documents', { folder, after: listing.next }) }, 'Next'))));
  };
  await draw();
  onChange(draw);
}

function folderRow(folder, name) {
  return [h('td', h('a.entry', { href: address('documents', { folder }) }, icon('folder'), name)), h('td'), h('td.optional')];
}

function documentRow({ file, revision, bytes: size, modified, failure, warnings }) {
  const href = revision ? address('document', { file }) : address('status');
  return [
    h('td', h('a.entry', { href }, icon('document'), baseName(file)),
      failure && h('span.tag.bad', { title: failure.message }, revision ? 'last good version' : 'failed'),
      warnings && h('span.tag.warning', count(warnings.length, 'warning'))),
    h('td.number', revision > 0 && bytes(size)),
    h('td.optional.muted', modified && moment(modified)),
  ];
}
