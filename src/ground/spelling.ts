import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a misspelling of, if any is close enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = word.toLowerCase();
  const letters = Uint8Array.from(
    { length: 128 },
    (_, code) => +wanted.includes(String.fromCharCode(code).toLowerCase()),
  );
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(word.replace(/^CONFIG_/, '').length / 3)) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= bestDistance) continue;
    if (fewestEdits(word, letters, candidate) >= bestDistance) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < bestDistance && edits < word.length) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

/** A quick bound: a character that the word lacks can match none of its own. `letters` tells which ASCII ones it has. */
function fewestEdits(word: string, letters: Uint8Array, candidate: string): number {
  let edits = Math.max(0, word.length - candidate.length);
  for (let at = 0; at < candidate.length; at++) if (letters[candidate.charCodeAt(at)] === 0) edits++;
  return edits;
}

/** `did you mean 'x'?`, for a diagnostic's fix. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const meant = nearest(word, candidates);
  return meant && `did you mean '${meant}'?`;
}
