// The bar around every screen: tabs, the daemon's pulse, the theme and the keys that work everywhere.
import { address } from './lib/address.js';
import { fill, h, isTyping } from './lib/dom.js';
import { count, number } from './lib/format.js';
import { icon } from './lib/icons.js';
import { iconButton } from './lib/parts.js';
import { showHelp } from './screens/help.js';

const tabs = [
  ['search', 'Search', 'search'],
  ['documents', 'Documents', 'folder'],
  ['structure', 'Structure', 'structure'],
  ['views', 'Views', 'table'],
  ['live', 'Live', 'live'],
  ['status', 'Status', 'status'],
];

const pulse = h('a.pulse', { href: address('status') });

export function drawFrame() {
  fill(document.getElementById('tabs'), tabs.map(([screen, title, image]) =>
    h('a', { href: address(screen), 'data-screen': screen }, icon(image), h('span', title))));
  fill(document.getElementById('tools'), pulse,
    iconButton('theme', 'Switch between light and dark', switchTheme),
    iconButton('help', 'Help', showHelp));
  applyTheme();
  addEventListener('keydown', onKey);
  addEventListener('click', (event) => event.target.closest('.menu summary') || closeMenu());
}

export function markTab(screen) {
  const current = screen === 'document' ? 'documents' : screen;
  for (const tab of document.querySelectorAll('#tabs a')) {
    tab.ariaCurrent = tab.dataset.screen === current ? 'page' : null;
  }
}

/** Sums up a status in a few words; null means that the daemon does not answer. */
export function showPulse(status) {
  const [state, text] = describe(status);
  pulse.dataset.state = state;
  fill(pulse, text);
}

function describe(status) {
  if (!status) return ['lost', 'Not connected'];
  if (status.pending > 0) return ['busy', `Indexing ${number(status.pending)}`];
  const documents = count(status.documents, 'document');
  return status.failed_total > 0 ? ['failed', `${documents}, ${number(status.failed_total)} failed`] : ['ready', documents];
}

function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem('theme') ?? 'system';
}

// Switching back to what the system prefers follows the system again.
function switchTheme() {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const wanted = (localStorage.getItem('theme') ?? system) === 'dark' ? 'light' : 'dark';
  if (wanted === system) localStorage.removeItem('theme');
  else localStorage.setItem('theme', wanted);
  applyTheme();
}

function closeMenu() {
  document.querySelector('.menu[open]')?.removeAttribute('open');
}

function onKey(event) {
  if (event.key === 'Escape') closeMenu();
  if (isTyping(event)) return;
  const tab = tabs[Number(event.key) - 1];
  if (event.key === '/') focusSearch();
  else if (event.key === '?') showHelp();
  else if (tab) location.hash = address(tab[0]);
  else return;
  event.preventDefault();
}

function focusSearch() {
  const box = document.getElementById('query');
  if (!box) location.hash = address('search');
  box?.focus();
  box?.select();
}
