import { post } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { problemBox } from '../lib/parts.js';

export function showSignIn(root) {
  const token = h('input', { id: 'token', type: 'password', autocomplete: 'current-password', required: true });
  const problem = h('div');
  const onsubmit = (event) => {
    event.preventDefault();
    post('session', { token: token.value }).then(() => location.reload(), (error) => fill(problem, problemBox(error)));
  };
  document.body.classList.add('signed-out');
  fill(root, h('form.sign-in.card', { onsubmit },
    h('h1', 'Sign in'),
    h('p.muted', 'Open the link that ', h('code', 'xmledge watch'), ' printed, or paste its token here.'),
    h('label', { for: 'token' }, 'Token'),
    token,
    problem,
    h('button.primary', 'Sign in'),
    h('p.muted.small', 'The token is ', h('code', 'XMLEDGE_TOKEN'), ', or else in the file beside the store whose name ends in ', h('code', '.token'), '.')));
  token.focus();
}
