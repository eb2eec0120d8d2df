// Starts the page: signs in, follows the daemon, and shows the screen that the address names.
import { showDocument } from './document/screen.js';
import { drawFrame, markTab, showPulse } from './frame.js';
import { currentAddress } from './lib/address.js';
import { get, wasAborted } from './lib/api.js';
import { fill, h, latest } from './lib/dom.js';
import { coalesce, follow } from './lib/live.js';
import { empty, problemBox, report } from './lib/parts.js';
import { showFolder } from './screens/folder.js';
import { showLive } from './screens/live.js';
import { showSignIn } from './screens/signin.js';
import { showStatus } from './screens/status.js';
import { showStructure } from './screens/structure.js';
import { showViews } from './screens/views.js';
import { showSearch } from './search/screen.js';

// A screen is called with the address's parameters and a context of:
//   root       the element to fill
//   signal     aborts when the user leaves
//   choices    what /api/choices last said
//   setTitle   names the browser's tab
//   onChange   takes a function to call when documents or choices change
//   onStatus   takes a function to call with each new status
const screens = {
  search: showSearch,
  documents: showFolder,
  document: showDocument,
  structure: showStructure,
  views: showViews,
  live: showLive,
  status: showStatus,
};

const root = document.getElementById('screen');
const session = new AbortController();
const nextScreen = latest(session.signal);
const daemon = new EventTarget();
const choices = {};
let changes = 0;

// While files pour in, the screen is refreshed no more often than this, to leave the daemon its time.
const refreshEvery = 500;

function contextOf(signal) {
  const changesBefore = changes;
  return {
    root: root.appendChild(h('div')),
    signal,
    choices,
    setTitle: (title) => { document.title = title ? `${title} · xmledge` : 'xmledge'; },
    onChange(work) {
      const refresh = coalesce(() => work().catch(report));
      daemon.addEventListener('change', refresh, { signal });
      if (changes > changesBefore && !signal.aborted) refresh();
    },
    onStatus: (work) => daemon.addEventListener('status', (event) => work(event.detail), { signal }),
  };
}

async function showScreen() {
  const { screen, parameters } = currentAddress();
  fill(root);
  document.querySelector('dialog')?.close();
  markTab(screen);
  const context = contextOf(nextScreen());
  const show = Object.hasOwn(screens, screen) ? screens[screen] : showNothing;
  try {
    await show(parameters, context);
  } catch (error) {
    if (!wasAborted(error)) fill(context.root, h('div.page', problemBox(error)));
  }
}

function showNothing(_, context) {
  fill(context.root, empty('search', 'There is no such page', h('p', h('a', { href: '#/' }, 'Go to the search'))));
}

function followDaemon() {
  const checkChoices = coalesce(async () => {
    const now = await get('choices').catch(() => choices);
    if (JSON.stringify(now) === JSON.stringify(choices)) return;
    Object.assign(choices, now);
    changes += 1;
    daemon.dispatchEvent(new Event('change'));
    await new Promise((resolve) => setTimeout(resolve, refreshEvery));
  });
  addEventListener('focus', checkChoices, { signal: session.signal }); // No event tells of a new plugin.
  follow('events', {}, {
    status(status) {
      showPulse(status);
      daemon.dispatchEvent(new CustomEvent('status', { detail: status }));
      if (status.revision !== choices.revision || status.pending === 0) checkChoices();
    },
    lost() {
      showPulse(null);
      get('choices').catch(() => {}); // An event stream does not tell of a refused cookie; this does.
    },
  }, session.signal);
}

async function start() {
  drawFrame();
  addEventListener('signedout', () => {
    session.abort();
    showSignIn(root);
  }, { once: true });
  try {
    Object.assign(choices, await get('choices'));
  } catch (error) {
    if (error.status !== 401) fill(root, h('div.page', problemBox(error)));
    return;
  }
  addEventListener('hashchange', showScreen, { signal: session.signal });
  followDaemon();
  showScreen();
}

start();
