// Most syntax errors in a module are C. The parser can only say which token it did not expect; this says what to write.
import { type Diagnostic, error, type Location } from '../../ground/diagnostic.ts';

const C_TYPE = '(?:unsigned|signed|int|long|short|char|bool|void|s?size_t|[us](?:8|16|32|64))';

/** Each is matched against the line, with `‸` where the parser stopped. */
const HABITS: [pattern: RegExp, fix: (match: string[]) => string][] = [
  [/\bgoto‸/, () => 'TypeScript has no goto: undo the earlier steps before each return, or in a `finally`'],
  [
    /\bstatic‸/,
    () => 'leave out `static`: what a file does not `export` is its own. Types follow the name: `let n: number`',
  ],
  [
    /\bstruct‸\s*(\w+)/,
    ([, name]) => `a struct is a layout: const ${name} = struct('${name}', { ... }), from 'linux/types'`,
  ],
  [new RegExp(String.raw`\b${C_TYPE}\s*‸[\s*]*(\w+)\s*\(`), ([, name]) => `write \`function ${name}(...): number\``],
  [new RegExp(String.raw`\b${C_TYPE}\s*‸[\s*]*(\w+)`), ([, name]) => `write \`let ${name}: number\``],
  [
    /‸&\s*(\w+)/,
    ([, name]) => `leave out the &: locks, timers and layouts' fields are addresses already, so write \`${name}\``,
  ],
  [
    /‸\*\s*(\w+)/,
    ([, name]) => `memory is read and written through a layout: u32.load(${name}), u32.store(${name}, value)`,
  ],
  [/(\w+)-‸>(\w+)/, ([, pointer, field]) => `a field is reached through its layout: layout.at(${pointer}).${field}`],
  [/\b(\d\w*?)‸[ul]+\b/i, ([, digits]) => `write ${digits}, or ${digits}n for a 64-bit value`],
];

export function syntaxError(message: string, location: Location, parsersFix?: string): Diagnostic {
  return directiveError(location) ?? error(message, { location, fix: fixForHabit(location) ?? parsersFix });
}

function fixForHabit({ lineText = '', column = 1 }: Location): string | undefined {
  const marked = `${lineText.slice(Math.max(0, column - 100), column - 1)}‸${lineText.slice(column - 1, column + 100)}`;
  for (const [pattern, fix] of HABITS) {
    const match = pattern.exec(marked);
    if (match) return fix(match);
  }
  return undefined;
}

function directiveError(location: Location): Diagnostic | undefined {
  const [, directive, operand = ''] =
    /^\s*#\s*(include|define|if|ifdef|ifndef)\s+[<"]?([^\s>"(]*)/.exec(location.lineText ?? '') ?? [];
  if (!directive) return undefined;
  let fix = 'write an ordinary if: a branch that the configuration rules out is removed';
  if (directive === 'define') fix = `write a const or a function called ${operand}`;
  if (directive === 'include') {
    fix = `import { ... } from '${operand.includes('/') ? operand.replace(/\.h$/, '') : `./${operand}`}';`;
  }
  return error(`TypeScript has no #${directive}`, { location, fix });
}
