const CLASSES: Record<string, RegExp> = {
  alnum: /[a-z\d]/i,
  alpha: /[a-z]/i,
  blank: /[ \t]/,
  digit: /\d/,
  lower: /[a-z]/,
  punct: /[!-/:-@[-`{-~]/,
  space: /[ \t-\r]/,
  upper: /[A-Z]/,
  xdigit: /[a-f\d]/i,
};

/** Whether a pattern has anything in it that is not matched literally. */
export function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern.replace(/\\./gs, ''));
}

/** Matches a whole text against `*`, `?` and `[...]`, as fnmatch does. A backslash makes the next character literal. */
export function matchesWildcard(pattern: string, text: string): boolean {
  const tokens = pattern.match(/\\.|\[[!^]?\]?(?:\[:\w+:\]|\\.|(?!\[:\w+:\])[^\]\\])*\]|./gsu) ?? [];
  const characters = [...text];
  // Only the latest star ever needs to take more, so there is one place to go back to.
  let retry: { token: number; at: number } | undefined;
  let token = 0;
  for (let at = 0; at < characters.length; ) {
    if (tokens[token] === '*') {
      retry = { token: ++token, at };
    } else if (matchesOne(tokens[token], characters[at] as string)) {
      token++;
      at++;
    } else if (retry) {
      token = retry.token;
      at = ++retry.at;
    } else {
      return false;
    }
  }
  return tokens.slice(token).every((rest) => rest === '*');
}

function matchesOne(token: string | undefined, character: string): boolean {
  const [, negation, members] = /^\[([!^]?)(.+)\]$/s.exec(token ?? '') ?? [];
  if (members === undefined) return token === '?' || token?.replace(/^\\(?=.)/s, '') === character;
  const isIn = ([, name, from = '', to = from]: (string | undefined)[]) =>
    name ? CLASSES[name]?.test(character) : from <= character && character <= to;
  return [...members.matchAll(/\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu)].some(isIn) !== Boolean(negation);
}
