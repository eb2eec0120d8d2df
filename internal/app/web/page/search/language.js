const titles = { keyword: 'Keywords', xquery: 'XQuery', regpath: 'Regular path' };

export function languageTitle(name) {
  return Object.hasOwn(titles, name) ? titles[name] : name;
}

const regpathStart = /^\s*[\p{L}_][\p{L}\p{N}_]*\s*\([^)]*\)\s*:-/u;
const xqueryStarts = [
  /^[\s(]*(\/|\$|<\p{L}|:\s)/u, // a path, a variable, a constructor or a comment
  /^[\s(]*(for|let|some|every)\s+\$/,
  /^\s*(declare\s+(namespace|default|variable|function)|xquery\s+version)\s/,
  /^[\s(]*(if|switch|typeswitch)\s*\(.*[$/]/s,
  /^[\s(]*[a-z][a-z0-9:-]*\(/, // a function call
];

/** Guesses a query's language from how it begins. Whatever is not clearly another is keywords. */
export function guessLanguage(text) {
  if (regpathStart.test(text)) return 'regpath';
  return xqueryStarts.some((start) => start.test(text)) ? 'xquery' : 'keyword';
}

/** Reports whether keywords end in a plain word, which the user may not have finished. */
export function endsInWord(text) {
  return /(^|[\s:(])[\p{L}\p{N}]{2,}$/u.test(text) && !/(^|\s)(AND|OR|NOT)$/.test(text);
}
