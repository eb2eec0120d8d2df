// The search box and its filters. They edit a state of q, lang, folder, unit, rank, stem and any.
import { fill, h, select } from '../lib/dom.js';
import { shortPath } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { guessLanguage, languageTitle } from './language.js';

export function languageOf(state) {
  return state.lang || guessLanguage(state.q);
}

export class SearchForm {
  /** events.typed follows each key press, events.asked Enter or a changed filter, and events.left the down arrow. */
  constructor(state, choices, events) {
    Object.assign(this, { state, choices, events });
    this.box = h('textarea', {
      id: 'query', rows: 1, 'aria-label': 'Query', placeholder: 'Words, or a path like //title',
      spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off', enterkeyhint: 'search',
      oninput: () => this.#typed(), onkeydown: (event) => this.#onKey(event),
    });
    this.box.value = state.q;
    this.language = this.#select('lang', [['', ''], ...choices.languages.map((name) => [name, languageTitle(name)])]);
    this.language.ariaLabel = 'Language';
    this.filters = h('div.filters');
    this.element = h('form.search', { role: 'search', onsubmit: (event) => { event.preventDefault(); events.asked(); } },
      h('div.box', icon('search'), this.box, this.language, h('button.primary', 'Search')),
      this.filters);
    this.drawFilters();
  }

  /** Fits the form to the text and its language. The form must be on the page. */
  fit() {
    const language = languageOf(this.state);
    this.language.options[0].textContent = this.state.q ? `Auto: ${languageTitle(guessLanguage(this.state.q))}` : 'Any language';
    this.filters.hidden = language !== 'keyword';
    this.box.classList.toggle('code', language !== 'keyword');
    this.box.style.height = 'auto';
    if (this.state.q) this.box.style.height = `${this.box.scrollHeight}px`;
  }

  drawFilters() {
    if (this.filters.contains(document.activeElement)) return;
    const { folders, subfolders, fragment_types: types, rankers, stemmers } = this.choices;
    const named = (names) => names.map((name) => [name, name]);
    const places = [...folders, ...subfolders].sort().map((path) => [path, shortPath(path, folders)]);
    fill(this.filters,
      h('label', 'In', this.#select('folder', [['', 'all folders'], ...places])),
      h('label', 'Show', this.#select('unit', [['', 'smallest elements'], ...named(types)])),
      h('label', 'By', this.#select('rank', [['', 'relevance'], ...named(rankers.filter((name) => name !== 'relevance'))])),
      h('label', 'Match', this.#select('any', [['', 'all words'], ['true', 'any word']])),
      h('label', 'Forms', this.#select('stem', [['', 'as typed'], ...named(stemmers)])));
  }

  #select(name, options) {
    return select(options, this.state[name] ?? '', {
      name,
      onchange: (event) => {
        this.state[name] = event.target.value;
        this.fit();
        this.events.asked();
      },
    });
  }

  #typed() {
    this.state.q = this.box.value;
    this.fit();
    this.events.typed();
  }

  #onKey(event) {
    if (event.isComposing) return;
    if (event.key === 'Enter' && !event.shiftKey) this.events.asked();
    else if (event.key === 'ArrowDown' && this.box.selectionStart === this.box.value.length) this.events.left();
    else if (event.key === 'Escape') this.box.blur();
    else return;
    event.preventDefault();
  }
}
