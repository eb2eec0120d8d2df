// The elements at the other end of references and links.
import { nodeAddress } from '../lib/address.js';
import { h } from '../lib/dom.js';
import { shortPath } from '../lib/format.js';
import { dialog, toast } from '../lib/parts.js';

export function drawTargets(targets, folders, here) {
  return h('ul.targets', targets.map((target) => h('li', h('a', { href: nodeAddress(target) },
    h('span', h('code.x-name', target.name), ' ', target.preview),
    h('span.muted.small', [target.via, target.file !== here && shortPath(target.file, folders), `line ${target.line}`].filter(Boolean).join(' · '))))));
}

/** Goes to the only target, or lets the user choose among several. */
export function goToTargets(targets, folders) {
  if (targets.length === 0) toast('That leads to nothing in the store.');
  else if (targets.length === 1) location.hash = nodeAddress(targets[0]);
  else dialog('Go to', drawTargets(targets, folders)).querySelector('.targets a').focus();
}
