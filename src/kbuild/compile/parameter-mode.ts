// The mode of a module parameter's file in sysfs, held to the rules that Linux checks at build time.
import { warning } from '../../ground/diagnostic.ts';
import { constantValue } from './genksyms/constant-value.ts';
import type { BuildStatement } from './preprocess/build-statements.ts';
import type { Translation } from './translation.ts';

const READ = 4;
const WRITE = 2;

export function checkParameterMode({ call }: BuildStatement, translation: Translation): void {
  const { source } = translation.entry;
  const argument = call.arguments.at(-1);
  const mode = argument && constantValue(argument, source, translation);
  const fault = typeof mode === 'number' && faultOf(mode);
  if (!argument || !fault) return;
  const spelling = source.text.slice(argument.start, argument.end);
  const fix = /^[1-7][0-7]{2}$/.test(spelling)
    ? `a mode is octal: write 0o${spelling}`
    : 'use 0o444 to show the parameter, 0o644 to let it be changed, or 0 for no file';
  translation.warnings.push(warning(`the mode ${spelling} ${fault}`, { location: source.locate(argument), fix }));
}

function faultOf(mode: number): string | undefined {
  const [owner, group, others] = [(mode >> 6) & 7, (mode >> 3) & 7, mode & 7];
  if (mode < 0 || mode > 0o777) return 'is not between 0 and 0o777';
  if (mode & 0o111) return 'marks the file as executable';
  if (others & WRITE) return 'lets everyone change the parameter';
  if (group & ~owner & (READ | WRITE) || others & ~group & READ)
    return 'gives a wider class of users more than a narrower one';
  return undefined;
}
