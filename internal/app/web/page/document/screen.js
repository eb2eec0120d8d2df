// One document: breadcrumbs and moves above, its tree, and the chosen node's panel beside that.
import { address, nodeAddress, remember } from '../lib/address.js';
import { get } from '../lib/api.js';
import { fill, h, isTyping, latest } from '../lib/dom.js';
import { baseName } from '../lib/format.js';
import { folderCrumbs, iconButton, report, toast } from '../lib/parts.js';
import { showEditor } from './editor.js';
import { drawPanel } from './panel.js';
import { showSource } from './source.js';
import { goToTargets } from './targets.js';
import { Tree } from './tree.js';

const moves = [
  { name: 'parent', key: 'u', image: 'parent', title: 'Parent fragment' },
  { name: 'previous', key: 'p', image: 'previous', title: 'Previous fragment' },
  { name: 'next', key: 'n', image: 'next', title: 'Next fragment' },
  { name: 'first-child', key: 'c', image: 'child', title: 'First child fragment' },
];

export async function showDocument(parameters, context) {
  await new DocumentScreen(parameters, context).start(parameters.label);
}

class DocumentScreen {
  #node; // the chosen node's details
  #revision; // that of the tree
  #steps = Promise.resolve();

  constructor({ file, words }, context) {
    Object.assign(this, { file, words, context });
    this.nextRequest = latest(context.signal);
    this.tree = new Tree(file, words, context.signal, {
      chosen: (label) => this.#chosen(label),
      followed: (label) => this.#follow(label).catch(report),
    });
    this.crumbs = h('nav.crumbs', { 'aria-label': 'Breadcrumbs' });
    this.moves = h('div.moves');
    this.panel = h('aside.panel', { 'aria-label': 'The chosen node' });
  }

  async start(label) {
    const { root, signal, setTitle, onChange } = this.context;
    setTitle(baseName(this.file ?? ''));
    fill(root, h('div.document', h('h1.unseen', this.file), h('div.toolbar', this.crumbs, this.moves), this.tree.element, this.panel));
    await this.#load(label);
    this.tree.focus();
    addEventListener('keydown', (event) => this.#onKey(event), { signal });
    onChange(() => this.#inTurn(() => this.#refresh()));
  }

  // Each step starts from where the last one arrived, however fast keys are pressed.
  #inTurn(step) {
    this.#steps = this.#steps.then(step).catch(report);
    return this.#steps;
  }

  // While an arrow key is held down, only the latest row is described.
  #chosen(label) {
    const signal = this.nextRequest();
    this.#inTurn(() => this.#describe(label, signal));
  }

  /** Fetches the tree around a node. If the document no longer has the node, it shows the start. */
  async #load(label) {
    const answer = await get('tree', { file: this.file, label }, this.context.signal).catch(async (error) => {
      if (error.status !== 404 || !label) throw error;
      const start = await get('tree', { file: this.file }, this.context.signal);
      toast('That node is no longer in the document.');
      return { ...start, lost: true };
    });
    this.#revision = answer.revision;
    this.tree.draw(answer.top, answer.chosen);
    await this.#describe(label && !answer.lost ? label : answer.chosen);
  }

  async #describe(label, signal = this.context.signal) {
    const node = await get('node', { file: this.file, label }, signal);
    this.#node = node;
    remember(nodeAddress(node, this.words));
    this.#drawToolbar(node);
    fill(this.panel, drawPanel(node, this.context.choices, { edit: () => this.#inTurn(() => this.#edit()) }));
  }

  async #go(label) {
    if (!label) return;
    if (this.tree.reveal(label)) await this.#describe(label);
    else await this.#load(label);
    this.tree.focus();
  }

  async #refresh() {
    try {
      const { document: now } = await get('node', { file: this.file }, this.context.signal);
      if (now.revision !== this.#revision) await this.#load(this.#node.label);
      else if (JSON.stringify(now) !== JSON.stringify(this.#node.document)) await this.#describe(this.#node.label);
    } catch (error) {
      if (error.status !== 404) throw error;
      fill(this.panel, h('p.notice', 'This document is no longer in the store.'));
    }
  }

  #drawToolbar({ trail, moves: targets }) {
    const crumb = (label, text) => h('a', {
      href: address('document', { file: this.file, label }),
      onclick: (event) => {
        event.preventDefault();
        this.#inTurn(() => this.#go(label));
      },
    }, text);
    fill(this.crumbs, folderCrumbs(this.file, this.context.choices.folders),
      h('a.file', { href: address('document', { file: this.file }) }, baseName(this.file)),
      trail.map(({ name, position, label }) => crumb(label, position > 1 ? `${name}[${position}]` : name)));
    this.crumbs.lastChild.ariaCurrent = 'location';
    fill(this.moves, moves.map((move) => Object.assign(
      iconButton(move.image, `${move.title} (${move.key})`, () => this.#move(move)), { name: move.name, disabled: !targets[move.name] })));
    this.crumbs.scrollLeft = this.crumbs.scrollWidth;
  }

  #move({ name }) {
    this.#inTurn(() => this.#go(this.#node.moves[name]));
  }

  async #follow(label) {
    const { references } = await get('node', { file: this.file, label }, this.context.signal);
    goToTargets(references, this.context.choices.folders);
  }

  #edit() {
    if (document.querySelector('dialog[open]')) return undefined; // A double click opens one editor.
    if (!this.context.choices.editing) return toast('Editing is off. The owner can turn it on in the settings.');
    const edited = ({ label }) => this.context.signal.aborted || this.#inTurn(() => this.#load(label).then(() => this.tree.focus()));
    return showEditor(this.#node, edited).catch(report);
  }

  #onKey(event) {
    if (isTyping(event)) return;
    const move = moves.find(({ key }) => key === event.key);
    if (move) this.#move(move);
    else if (event.key === 's') this.#inTurn(() => showSource(this.#node));
    else if (event.key === 'e') this.#inTurn(() => this.#edit());
    else return;
    event.preventDefault();
  }
}
