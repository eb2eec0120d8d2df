import { apiAddress, getText } from '../lib/api.js';
import { colouredXML } from '../lib/colour.js';
import { h } from '../lib/dom.js';
import { bytes } from '../lib/format.js';
import { copyButton, dialog, downloadLink } from '../lib/parts.js';

const mostShown = 256 * 1024;

/** Returns a node's text as it stands in the file, or null if that is too long for a page. */
export async function fetchSource({ file, label, bytes: size }) {
  return size > mostShown ? null : getText('source', { file, label });
}

export async function showSource(node) {
  const text = await fetchSource(node);
  dialog('Source',
    text === null ? h('p', `At ${bytes(node.bytes)}, this is too long to show here.`) : h('pre.source', { tabindex: 0 }, colouredXML(text)),
    h('footer', downloadLink(apiAddress('source', { file: node.file, label: node.label, download: true }), 'Download'),
      text !== null && copyButton('the source', text)));
}
