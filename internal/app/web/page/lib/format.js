export function number(value) {
  return value.toLocaleString('en');
}

export function count(value, one, many = `${one}s`) {
  return `${number(value)} ${value === 1 ? one : many}`;
}

export function bytes(size) {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), units.length - 1);
  const scaled = size / 1024 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 10 ? 1 : 0)} ${units[power]}`;
}

export function duration(ms) {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

export function moment(text) {
  return new Date(text).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** A backslash is an ordinary character in a Unix path. */
export function separatorOf(path) {
  return path.startsWith('/') ? '/' : '\\';
}

export function baseName(path) {
  return path.split(separatorOf(path)).findLast(Boolean) ?? path;
}

/** Returns the outermost of the folders that holds a path, if any does. */
export function rootOf(path, folders) {
  const holds = (folder) => path === folder || (path.startsWith(folder) && path[folder.length] === separatorOf(path));
  return folders.filter(holds).sort((a, b) => a.length - b.length)[0];
}

/** Returns a path from the name of its watched folder on. */
export function shortPath(path, folders) {
  const root = rootOf(path, folders);
  return root ? path.slice(root.length - baseName(root).length) : path;
}
