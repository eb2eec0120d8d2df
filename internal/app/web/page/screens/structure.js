// The paths found in the data, drawn as a tree that grows to the right.
import { address } from '../lib/address.js';
import { get } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { count, number } from '../lib/format.js';
import { heading, noDocuments, report } from '../lib/parts.js';

export async function showStructure(_, { root, signal, choices, setTitle, onChange }) {
  let explored = false; // Drawing again would fold what the user has unfolded.
  const draw = async () => {
    if (explored) return;
    const top = await get('structure', {}, signal);
    fill(root, h('div.page.wide',
      heading('Structure', 'Every path in the documents, and how often it occurs. Choose one to query it.'),
      top.below > 0
        ? h('ul.shapes', { onclick: () => { explored = true; } }, drawChildren(top, 0, signal))
        : noDocuments(choices.folders)));
  };
  setTitle('Structure');
  await draw();
  onChange(draw);
}

function drawChildren({ path, below, children = [] }, offset, signal) {
  const shown = offset + children.length;
  const onclick = (event) => get('structure', { path, offset: shown }, signal)
    .then((rest) => event.target.parentElement.replaceWith(...drawChildren(rest, shown, signal)), report);
  const items = children.map((child) => drawShape(child, signal));
  return shown < below ? [...items, h('li', h('button.quiet', { onclick }, `${number(below - shown)} more`))] : items;
}

function drawShape(shape, signal) {
  const { name, query, samples = [], repeats, below } = shape;
  const list = h('ul', { hidden: !shape.children }, shape.children && drawChildren(shape, 0, signal));
  const box = h('a.shape', { href: address('search', { q: query }), title: repeats ? `${query} repeats` : query },
    h(name.startsWith('@') ? 'span.x-attribute' : 'span.x-name', name), h('span.count', number(shape.count)));
  box.classList.toggle('repeats', repeats);
  return h('li',
    h('div.joint', box, below > 0 ? foldButton(shape, list, signal) : h('span.samples', samples.join(' · '))),
    below > 0 && list);
}

function foldButton({ path, below }, list, signal) {
  const button = h('button.unfold', { 'aria-label': `${count(below, 'path')} below ${path}`, onclick: () => toggle().catch(report) });
  const show = () => {
    button.ariaExpanded = String(!list.hidden);
    fill(button, list.hidden ? `+${number(below)}` : '−');
  };
  const toggle = async () => {
    if (!list.firstChild) fill(list, drawChildren(await get('structure', { path, limit: Math.min(Math.max(below, 30), 100) }, signal), 0, signal));
    list.hidden = !list.hidden;
    show();
  };
  show();
  return button;
}
