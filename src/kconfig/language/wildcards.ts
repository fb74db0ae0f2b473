// `*`, `?` and `[...]` in a path, as a shell takes them. No other character is special.
import { isAbsolute, join, resolve } from 'node:path';
import { namesIn } from '../probes/search-path.ts';

const PIECE = /\[([!^]?)(\][^\]]*|[^\]]+)\]|\\?(.)/gs;

/** The paths that may match, from `directory`. A part with no wildcard is not looked for. */
export function matchWildcards(pattern: string, directory: string): string[] {
  let paths = [isAbsolute(pattern) ? '/' : ''];
  for (const part of pattern.split('/')) {
    const matches = /[*?[]/.test(part) ? matcherOf(part) : undefined;
    paths = paths.flatMap((path) =>
      (matches ? namesIn(resolve(directory, path)).filter(matches) : [part]).map((name) => join(path, name)),
    );
  }
  return paths;
}

/** It keeps the set of places that the pattern can have reached, so no run of stars makes it slow. */
function matcherOf(part: string): (name: string) => boolean {
  const pieces = [...part.matchAll(PIECE)];
  return (name) => {
    if (name.startsWith('.') && !part.startsWith('.')) return false;
    const characters = [...name];
    let ends = [0];
    for (const piece of pieces) {
      const [first] = ends;
      if (first === undefined) return false;
      if (piece[0] === '*') ends = Array.from({ length: characters.length + 1 - first }, (_, index) => first + index);
      else ends = ends.filter((at) => fits(piece, characters[at])).map((at) => at + 1);
    }
    return ends.includes(characters.length);
  };
}

function fits([whole, negation, set, literal]: RegExpMatchArray, character: string | undefined): boolean {
  if (character === undefined) return false;
  if (set === undefined) return whole === '?' || character === literal;
  const ranges = [...set.matchAll(/(.)(?:-(.))?/gs)];
  return ranges.some(([, low = '', high = low]) => low <= character && character <= high) === (negation === '');
}
