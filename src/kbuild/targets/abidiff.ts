import { fail } from '../../ground/diagnostic.ts';
import { abidiff } from '../abi/abidiff.ts';
import type { Context } from '../context.ts';

export function run(context: Context): void {
  const { OLD, NEW } = context.tree.variables;
  if (!OLD || !NEW) fail('abidiff needs two builds to compare', { fix: 'tkbuild abidiff OLD=DIR NEW=DIR' });
  const { lines, breaks } = abidiff(context.path(OLD), context.path(NEW));
  context.print(lines.map((line) => `${line}\n`).join(''));
  if (breaks > 0) fail(`a module built for ${OLD} may be refused by ${NEW}`);
}
