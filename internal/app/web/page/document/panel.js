// What there is to know of the chosen node, and what can be done with it.
import { apiAddress, get } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { baseName, bytes, moment, number } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { copyButton, downloadLink, facts, report } from '../lib/parts.js';
import { fields } from '../search/items.js';
import { showSource } from './source.js';
import { drawTargets, goToTargets } from './targets.js';

export function drawPanel(node, { editing, folders }, { edit }) {
  const section = (title, ...content) => h('section', h('h3', title), content);
  return [
    h('header', h('h2', titleOf(node)), h('div.actions',
      h('button', { onclick: () => showSource(node).catch(report), title: 'Show the source (s)' }, icon('code'), 'Source'),
      editing && h('button', { name: 'edit', onclick: edit, title: 'Edit (e)' }, icon('edit'), 'Edit'))),
    node.document.failure && h('p.notice', `The file now fails at line ${node.document.failure.line}: ${node.document.failure.message}. This is its last good version.`),
    facts({
      Line: number(node.line),
      Size: bytes(node.bytes),
      Label: [h('code', node.label), copyButton('the label', node.label)],
      Path: [h('code', node.path.split(/(?=\/)/).map((step) => [step, h('wbr')])), copyButton('the path', node.path)],
      Namespace: node.namespace && h('code', node.namespace),
      Fragment: `${node.fragment.type}, level ${node.fragment.level}`,
    }),
    fields(node.fragment.fields) && section('Fields', fields(node.fragment.fields)),
    node.fragment.links && section('Links', h('div.actions', node.fragment.links.map((name) => linkButton(node, name, folders)))),
    node.references.length > 0 && section('Refers to', foldedTargets(node.references, folders, node.file)),
    node.referrers.length > 0 && section('Referred to by', foldedTargets(node.referrers, folders, node.file)),
    section('File', drawFile(node.document)),
  ];
}

export function titleOf({ type, name }) {
  if (type === 'element') return `<${name}>`;
  return type === 'attribute' ? `@${name}` : type;
}

function foldedTargets(targets, folders, here) {
  const shown = targets.length > 7 ? 5 : targets.length;
  return [
    drawTargets(targets.slice(0, shown), folders, here),
    shown < targets.length && h('details', h('summary.muted.small', `${targets.length - shown} more`), drawTargets(targets.slice(shown), folders, here)),
  ];
}

function linkButton({ file, label }, name, folders) {
  const onclick = () => get('link', { file, label, name }).then(({ targets }) => goToTargets(targets, folders), report);
  return h('button', { onclick }, name, icon('fold'));
}

function drawFile({ file, bytes: size, modified, encoding, warnings = [] }) {
  return [
    facts({ Name: h('span', { title: file }, baseName(file)), Size: bytes(size), Encoding: encoding, Changed: modified && moment(modified) }),
    warnings.map(({ line, message }) => h('p.notice', line > 0 && `Line ${line}: `, message)),
    downloadLink(apiAddress('source', { file }), 'Download'),
  ];
}
