import { CommandError } from '../command-error.ts';

const CLASSES: Record<string, string> = {
  alnum: 'A-Za-z0-9',
  alpha: 'A-Za-z',
  blank: ' \\t',
  digit: '0-9',
  lower: 'a-z',
  punct: '!-/:-@\\[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|./gs;
/** In a basic expression these are operators only after a backslash. */
const SWAPPED = /^\\?[|(){}+?]$/;

/** One of grep's patterns, as JavaScript's. */
export function posixRegExp(pattern: string, dialect: 'basic' | 'extended' | 'fixed'): RegExp {
  if (dialect === 'fixed') return new RegExp(pattern.replace(/[^\w\s]/g, '\\$&'));
  const source = pattern.replace(TOKEN, (token, at) => {
    if (token.length > 2 && token.startsWith('[')) return bracket(token);
    if (token === '\\<' || token === '\\>') return token === '\\<' ? '\\b(?=\\w)' : '\\b(?<=\\w)';
    if (token === '*' && at === 0) return '\\*';
    if (dialect === 'basic' && SWAPPED.test(token)) return token.length === 2 ? token.slice(1) : `\\${token}`;
    return token;
  });
  try {
    return new RegExp(source);
  } catch (thrown) {
    throw new CommandError(`invalid pattern '${pattern}': ${(thrown as Error).message.split(': ').at(-1)}`);
  }
}

function bracket(token: string): string {
  const members = token.slice(1, -1).replace(/\[:(\w+):\]|[\\\]]/g, (match, name) => {
    if (!name) return `\\${match}`;
    if (!Object.hasOwn(CLASSES, name)) throw new CommandError(`there is no character class '${match}'`);
    return CLASSES[name] as string;
  });
  return `[${members}]`;
}
