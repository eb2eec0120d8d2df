// A folding tree that fetches children as they are asked for, and follows the ARIA tree pattern's keys.
import { get } from '../lib/api.js';
import { highlighter } from '../lib/colour.js';
import { fill, h, isTyping } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { report } from '../lib/parts.js';
import { drawMarkup } from './markup.js';

export class Tree {
  #branches = new WeakMap(); // by item
  #current; // the item that Tab stops at

  /** events.chosen is given the label of a row, and events.followed that of an attribute which refers. */
  constructor(file, words, signal, events) {
    Object.assign(this, { file, signal, events, highlight: highlighter(words) });
    this.element = h('ul.tree', {
      role: 'tree', 'aria-label': 'Nodes',
      onclick: (event) => this.#onClick(event), onkeydown: (event) => this.#onKey(event),
    });
  }

  /** Shows a branch, or a document's children, and keeps the chosen row where it was on the screen. */
  draw(top, chosen) {
    const focused = this.element.contains(document.activeElement);
    const before = this.#find(chosen)?.getBoundingClientRect().top;
    fill(this.element, top.type === 'document' ? this.#run(top, top.children) : this.#item(top));
    const item = this.#find(chosen);
    this.#select(item);
    const wanted = before ?? this.element.getBoundingClientRect().top + this.element.clientHeight / 3;
    this.element.scrollTop += item.getBoundingClientRect().top - wanted;
    this.#showSideways(item);
    if (focused) this.focus();
  }

  /** Chooses and unfolds a node, and reports whether it is among those fetched. */
  reveal(label) {
    const item = this.#find(label);
    if (!item) return false;
    for (let above = item; above; above = parentOf(above)) this.#unfold(above);
    this.#select(item);
    (item.offsetHeight < this.element.clientHeight / 2 ? item : item.firstChild).scrollIntoView({ block: 'nearest' });
    return true;
  }

  focus() {
    this.#current?.focus({ preventScroll: true });
  }

  // A deep row's indentation can push it out of sight.
  #showSideways(item) {
    const edge = this.element.getBoundingClientRect().left + this.element.clientWidth;
    this.element.scrollLeft += Math.max(0, item.firstChild.getBoundingClientRect().right - edge);
  }

  #find(label) {
    return this.element.querySelector(`[data-label="${CSS.escape(label)}"]`);
  }

  #item(branch) {
    const row = h('div.row', h('span.line-number', { 'aria-hidden': 'true' }, branch.line),
      h('span.fold', branch.folds && icon('fold')), h('span.markup', drawMarkup(branch, this.highlight)));
    const item = h('li', {
      role: 'treeitem', tabindex: -1, 'data-label': branch.label,
      'aria-expanded': branch.folds ? String(Boolean(branch.children)) : null,
    }, row, branch.children && h('ul', { role: 'group' }, this.#run(branch, branch.children)));
    this.#branches.set(item, branch);
    return item;
  }

  #run(parent, { nodes, earlier, later }) {
    return [
      earlier && this.#more('Show earlier', parent, { before: nodes[0].rank }),
      nodes.map((node) => this.#item(node)),
      later && this.#more('Show more', parent, { after: nodes.at(-1).rank }),
    ];
  }

  #more(text, parent, side) {
    const item = h('li.more', { role: 'treeitem', tabindex: -1 }, h('div.row', h('span.fold'), h('span', text)));
    item.addEventListener('activate', () => this.#fetch(item, parent, side, ({ nodes, earlier, later }) => {
      const items = this.#run(parent, { nodes, earlier: earlier && side.before, later: later && side.after }).flat().filter(Boolean);
      const anchor = side.before && item.nextSibling;
      const top = anchor?.getBoundingClientRect().top;
      const arrival = (side.before ? items.at(-1) : items[0]) ?? item.previousSibling ?? item.nextSibling;
      item.replaceWith(...items);
      if (anchor) this.element.scrollTop += anchor.getBoundingClientRect().top - top;
      this.#rest(arrival);
      this.focus();
    }));
    return item;
  }

  async #fetch(item, { label }, side, show) {
    if (item.ariaBusy) return;
    item.ariaBusy = 'true';
    try {
      show(await get('children', { file: this.file, label, ...side }, this.signal));
    } catch (error) {
      report(error);
    }
    item.ariaBusy = null;
  }

  #unfold(item) {
    if (item.ariaExpanded !== 'false') return;
    if (item.childElementCount > 1) {
      item.ariaExpanded = 'true';
      return;
    }
    const branch = this.#branches.get(item);
    this.#fetch(item, branch, {}, (children) => {
      item.append(h('ul', { role: 'group' }, this.#run(branch, children)));
      item.ariaExpanded = 'true';
    });
  }

  #toggle(item) {
    if (item.ariaExpanded === 'true') item.ariaExpanded = 'false';
    else this.#unfold(item);
  }

  #rest(item) {
    if (this.#current) this.#current.tabIndex = -1;
    this.#current = item;
    item.tabIndex = 0;
  }

  #select(item) {
    this.element.querySelector('[aria-selected]')?.removeAttribute('aria-selected');
    item.ariaSelected = 'true';
    this.#rest(item);
  }

  #choose(item) {
    if (!item) return;
    if (item.dataset.label) {
      this.#select(item);
      this.events.chosen(item.dataset.label);
    } else {
      this.#rest(item);
    }
    this.focus();
    item.firstChild.scrollIntoView({ block: 'nearest' });
  }

  #onClick(event) {
    const item = event.target.closest('.row')?.parentElement;
    const link = event.target.closest('a.refers');
    if (!item) return;
    if (link) {
      event.preventDefault();
      this.events.followed(link.dataset.attribute);
      return;
    }
    this.#choose(item);
    if (!item.dataset.label) item.dispatchEvent(new Event('activate'));
    else if (event.target.closest('.fold')) this.#toggle(item);
    else if (getSelection().isCollapsed) this.#unfold(item);
  }

  #onKey(event) {
    if (isTyping(event)) return;
    const item = this.#current;
    const shown = () => [...this.element.querySelectorAll('li')].filter((other) => other.offsetParent);
    const step = (by) => {
      const items = shown();
      this.#choose(items[items.indexOf(item) + by]);
    };
    const open = item.ariaExpanded === 'true';
    const act = {
      ArrowDown: () => step(1),
      ArrowUp: () => step(-1),
      ArrowRight: () => (open ? step(1) : this.#unfold(item)),
      ArrowLeft: () => (open ? this.#toggle(item) : this.#choose(parentOf(item))),
      Home: () => this.#choose(shown()[0]),
      End: () => this.#choose(shown().at(-1)),
      Enter: () => (item.dataset.label ? this.#toggle(item) : item.dispatchEvent(new Event('activate'))),
    }[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }
}

function parentOf(item) {
  return item.parentElement.closest('li');
}
