// glob(3) as make uses it: `*`, `?` and `[...]` within one component, sorted, with no braces and no `**`.
import { lstatSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isSystemError } from '../../ground/system-error.ts';
import { unshield } from './shield.ts';

const TOKEN = /\\.|\[[!^]?\]?(?:\[:\w+:\]|[^\]])*\]|./gsu;

const CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  digit: '0-9',
  lower: 'a-z',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
};

export function hasWildcard(word: string): boolean {
  return /[*?[]/.test(word);
}

/** The existing paths that match, spelt as the pattern spells them. Shielded characters match themselves. */
export function glob(pattern: string, directory: string): string[] {
  const onDisk = (path: string) => (isAbsolute(path) ? '' : `${directory}/`) + unshield(path);
  let paths = [''];
  pattern.split('/').forEach((component, index) => {
    const parents = index === 0 ? paths : paths.map((path) => `${path}/`);
    if (hasWildcard(component)) {
      const matcher = componentMatcher(component);
      const matches = (parent: string) => list(onDisk(parent)).filter((name) => matcher.test(name));
      paths = parents.flatMap((parent) => matches(parent).map((name) => parent + name));
    } else {
      paths = parents.map((parent) => parent + component.replace(/\\(.)/gs, '$1'));
    }
  });
  return paths.filter((path) => orNothing(() => lstatSync(onDisk(path), { throwIfNoEntry: false }))).sort();
}

export function exists(path: string): boolean {
  return orNothing(() => statSync(path, { throwIfNoEntry: false })) !== undefined;
}

/** Make takes whatever it may not look at for absent. */
export function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (thrown) {
    if (isSystemError(thrown)) return undefined;
    throw thrown;
  }
}

function list(directory: string): string[] {
  return orNothing(() => ['.', '..', ...readdirSync(directory)]) ?? [];
}

function componentMatcher(component: string): RegExp {
  const pieces = [''];
  for (const token of component.match(TOKEN) ?? []) {
    if (token === '*') pieces.push('');
    else pieces[pieces.length - 1] += tokenSource(token);
  }
  // What lies between two stars may as well match at the first place it can. A lookahead is never tried again.
  const source = pieces
    .map((piece, index) =>
      index === 0 ? piece : index === pieces.length - 1 ? `.*${piece}` : `(?=(.*?${piece}))\\${index}`,
    )
    .join('');
  return new RegExp(`^${component.startsWith('.') ? '' : '(?!\\.)'}${source}$`, 'su');
}

function tokenSource(token: string): string {
  if (token === '?') return '.';
  if (token.length > 2 && token.startsWith('[')) return bracketSource(token.slice(1, -1));
  return literal(token.length > 1 ? token.replace(/^\\/, '') : token);
}

function bracketSource(inside: string): string {
  const negated = /^[!^]/.test(inside);
  const members = inside.slice(negated ? 1 : 0).replace(/\[:(\w+):\]|(.)-(.)|./gsu, (member, name, low, high) => {
    if (name) return CLASSES[name] ?? '';
    if (low) return low <= high ? `${literal(low)}-${literal(high)}` : '';
    return literal(member);
  });
  return `[${negated ? '^' : ''}${members}]`;
}

function literal(character: string): string {
  return `\\u{${unshield(character).codePointAt(0)?.toString(16)}}`;
}
