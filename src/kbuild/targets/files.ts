// Single targets: `foo.o`, `foo.ko`, `dir/`, and whatever a Kbuild file has a rule for.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, normalize, relative } from 'node:path';
import { isInside } from '../../ground/paths.ts';
import type { Context } from '../context.ts';
import { build } from './build.ts';

/** `targetNames` are the named targets, one of which a misspelling may mean. */
export function run(context: Context, names: readonly string[], targetNames: readonly string[]): Promise<void> {
  return build(context, { kind: 'files', paths: names.map((name) => fromTop(context, name)), targetNames });
}

/** Linux takes a name from the top of the build. One that the shell completed, from where it was typed, works too. */
function fromTop(context: Context, name: string): string {
  const { sourceRoot, outputRoot } = context;
  const typed = context.path(name);
  const root = [outputRoot, sourceRoot].find((root) => isInside(typed, root));
  const isFromTop = !isAbsolute(name) && existsSync(join(sourceRoot, name.endsWith('/') ? name : dirname(name)));
  const below = isAbsolute(name) ? '' : join(outputRoot, name);
  const asNamed = below.startsWith(`${outputRoot}/`) ? below.slice(outputRoot.length + 1) : normalize(name);
  const path = root === undefined || isFromTop ? asNamed : relative(root, typed);
  return path === '.' || path === './' ? '' : path;
}
