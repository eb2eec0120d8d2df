import { address, remember } from '../lib/address.js';
import { wasAborted } from '../lib/api.js';
import { fill, h, latest } from '../lib/dom.js';
import { pageNumber } from '../lib/parts.js';
import { drawAnswer, drawFailure, fetchAnswer } from './answer.js';
import { languageOf, SearchForm } from './form.js';
import { welcome } from './welcome.js';

const typingPause = 120;

// Queries slower than this many milliseconds are not run again when documents change.
const cheap = 1000;

export async function showSearch(parameters, context) {
  await new SearchScreen(parameters, context).start();
}

class SearchScreen {
  #timer;
  #answer; // what is on the screen, if it answers the text in the box

  constructor(parameters, context) {
    this.context = context;
    this.state = { q: '', ...parameters, page: pageNumber(parameters.page) };
    this.nextRequest = latest(context.signal);
    this.form = new SearchForm(this.state, context.choices, {
      typed: () => this.#typed(),
      asked: () => this.#ask(1, true),
      left: () => this.#links()[0]?.focus(),
    });
    this.output = h('div.answer', { onkeydown: (event) => this.#onKey(event), onclick: (event) => this.#noteOpened(event) });
    this.announcer = h('p.unseen', { role: 'status' });
  }

  async start() {
    const { root, signal, onChange } = this.context;
    fill(root, h('div.page', h('h1.unseen', 'Search'), this.form.element, this.announcer, this.output));
    this.form.fit();
    const opened = history.state?.opened;
    if (opened === undefined && (!this.state.q || matchMedia('(hover: hover)').matches)) this.form.box.focus();
    this.form.box.selectionStart = this.state.q.length;
    signal.addEventListener('abort', () => clearTimeout(this.#timer));
    onChange(() => this.#refresh());
    await this.#run();
    this.#links()[opened]?.focus();
  }

  // Only keywords run as they are typed: half of a query in another language may be costly.
  #typed() {
    clearTimeout(this.#timer);
    this.nextRequest();
    this.#answer = null;
    if (languageOf(this.state) === 'keyword' || !this.state.q) {
      this.#timer = setTimeout(() => this.#ask(1, false), typingPause);
    } else {
      this.output.ariaBusy = 'false';
      this.output.classList.add('outdated');
    }
  }

  async #ask(page, push) {
    clearTimeout(this.#timer);
    this.state.page = page;
    remember(address('search', { ...this.state, page: page > 1 && page }), push);
    await this.#run();
  }

  async #run() {
    const signal = this.nextRequest();
    this.#answer = null;
    this.context.setTitle(this.state.q.slice(0, 60));
    this.output.ariaBusy = 'true';
    try {
      if (this.state.q.trim()) this.#show(await fetchAnswer(this.state, signal));
      else this.#draw(await welcome(this.context.choices, signal));
    } catch (error) {
      if (!wasAborted(error)) this.#draw(drawFailure(error, this.state.q));
    }
  }

  async #refresh() {
    this.form.drawFilters();
    if (!this.state.q.trim()) return this.output.querySelector('.examples') ? undefined : this.#run();
    if (!this.#answer || this.#answer.stats.ms > cheap) return;
    const answer = await fetchAnswer(this.state, this.nextRequest());
    if (JSON.stringify(answer.items) === JSON.stringify(this.#answer?.items)) return;
    const focused = this.#links().indexOf(document.activeElement);
    this.#show(answer);
    this.#links()[focused]?.focus({ preventScroll: true });
  }

  #show(answer) {
    this.#answer = answer;
    this.#draw(drawAnswer(answer, this.context.choices, (page) => this.#turn(page)));
    fill(this.announcer, this.output.querySelector('.summary strong, .empty h2').textContent);
  }

  #draw(content) {
    fill(this.output, content);
    this.output.ariaBusy = 'false';
    this.output.classList.remove('outdated');
  }

  async #turn(page) {
    await this.#ask(page, true);
    scrollTo(0, 0);
    this.#links()[0]?.focus({ preventScroll: true });
  }

  #links() {
    return [...this.output.querySelectorAll('a.result, a.example')];
  }

  // Back then returns to the result that was opened.
  #noteOpened(event) {
    const opened = this.#links().indexOf(event.target.closest('a'));
    if (opened >= 0) history.replaceState({ opened }, '');
  }

  #onKey(event) {
    const links = this.#links();
    const at = links.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (at < 0 || !step) return;
    event.preventDefault();
    (at + step < 0 ? this.form.box : links[at + step])?.focus();
  }
}
