// Edits one node. The daemon refuses the edit if the document has changed since the node was read.
import { post } from '../lib/api.js';
import { fill, h, select } from '../lib/dom.js';
import { dialog, problemBox, report, toast } from '../lib/parts.js';
import { titleOf } from './panel.js';
import { fetchSource } from './source.js';

const actions = [
  ['replace', 'Replace it'],
  ['insert-before', 'Insert before it'],
  ['insert-after', 'Insert after it'],
  ['append', 'Add at its end'],
  ['delete', 'Delete it'],
];

/** Calls edited with the daemon's answer after the edit, and after an undo of it. */
export async function showEditor(node, edited) {
  const source = await fetchSource(node);
  const offered = actions.filter(([name]) => (name !== 'replace' || source !== null) && (name !== 'append' || node.type === 'element'));
  const drafts = { replace: source, insert: '' };
  const draft = () => (action.value === 'replace' ? 'replace' : 'insert');
  const text = h('textarea.source', {
    name: 'xml', 'aria-label': 'XML', rows: 14, spellcheck: 'false', autocapitalize: 'off',
    oninput: () => { drafts[draft()] = text.value; },
    onkeydown: (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && form.requestSubmit(),
  });
  const action = select(offered, offered[0][0], { name: 'action', 'aria-label': 'Action', onchange: fit });
  const save = h('button.primary', { name: 'save' });
  const problem = h('div');
  const form = h('form.editor', { onsubmit }, action, text, problem,
    h('footer', h('span.muted.small', 'Only this part of the file changes.'),
      h('span.actions', h('button', { type: 'button', onclick: () => box.close() }, 'Cancel'), save)));
  const box = dialog(`Edit ${titleOf(node)}`, form);
  fit();
  text.focus();
  text.setSelectionRange(0, 0);

  function fit() {
    text.disabled = action.value === 'delete';
    text.value = (text.disabled ? source : drafts[draft()]) ?? '';
    fill(save, text.disabled ? 'Delete' : 'Save');
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (save.disabled) return;
    save.disabled = true;
    try {
      const { file, label, document: { revision } } = node;
      const answer = await post('edit', { action: action.value, file, label, revision, xml: text.disabled ? undefined : text.value });
      box.close();
      edited(answer);
      offerUndo(answer, edited);
    } catch (error) {
      fill(problem, problemBox(error));
    }
    save.disabled = false;
  }
}

function offerUndo({ file, revision, warning }, edited) {
  const onclick = () => post('edit', { action: 'undo', file, revision }).then((answer) => {
    toast(answer.warning ?? 'Undone.');
    edited(answer);
  }, report);
  toast(warning ?? 'Saved.', h('button', { name: 'undo', onclick }, 'Undo'));
}
