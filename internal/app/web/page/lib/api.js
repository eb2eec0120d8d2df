// Calls to the daemon. Addresses are relative, so the page works under a proxy's prefix.
import { queryString } from './address.js';

/** An error that the daemon reported, with its status, code, hint, line and column. */
export class Problem extends Error {
  constructor(status, body) {
    super(body.error);
    Object.assign(this, body, { status });
  }
}

export function apiAddress(route, parameters) {
  return `api/${route}${queryString(parameters)}`;
}

export async function get(route, parameters, signal) {
  return (await call(apiAddress(route, parameters), { signal })).json();
}

export async function getText(route, parameters, signal) {
  return (await call(apiAddress(route, parameters), { signal })).text();
}

export async function post(route, body, signal) {
  const headers = { 'Content-Type': 'application/json' };
  const response = await call(apiAddress(route), { method: 'POST', headers, body: JSON.stringify(body), signal });
  return response.status === 204 ? null : response.json();
}

export function remove(route) {
  return call(apiAddress(route), { method: 'DELETE' });
}

async function call(address, options) {
  const response = await fetch(address, options).catch((error) => {
    throw wasAborted(error) ? error : new Problem(0, { error: 'The daemon does not answer.', hint: 'Is xmledge watch still running?' });
  });
  if (response.ok) return response;
  if (response.status === 401 && address !== apiAddress('session')) dispatchEvent(new Event('signedout'));
  throw new Problem(response.status, await response.json().catch(() => ({ error: `${response.status} ${response.statusText}` })));
}

export function wasAborted(error) {
  return error.name === 'AbortError';
}
