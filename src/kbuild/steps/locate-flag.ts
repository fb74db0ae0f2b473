// The compiler knows its flags only as words. This finds where one that it complains of was written.
import { dirname } from 'node:path';
import { type Diagnostic, locate } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { readText } from '../../ground/text.ts';
import type { Context } from '../context.ts';
import { kbuildFileIn } from '../locate/kbuild-file.ts';
import type { FlagSet } from '../plan/plan.ts';

/** Any other diagnostic is returned as it is. */
export function locateFlag(diagnostic: Diagnostic, { words, location }: FlagSet, context: Context): Diagnostic {
  const flag = diagnostic.location ? undefined : words.find((word) => diagnostic.message.includes(`'${word}'`));
  if (flag === undefined) return diagnostic;

  const variable = Object.entries(context.tree.variables).find(([, value]) => value?.split(/\s+/).includes(flag))?.[0];
  if (variable) return { ...diagnostic, fix: `remove it from ${variable}= on the command line` };

  // A subdir-ccflags-y may have handed it down.
  for (let at = dirname(location.file); isInside(at, context.sourceRoot) && at !== dirname(at); at = dirname(at)) {
    const file = kbuildFileIn(at);
    const text = (file && readText(file)) ?? '';
    const start = offsetOf(flag, text);
    if (file && start !== undefined) return { ...diagnostic, location: locate(file, text, start, start + flag.length) };
  }
  return { ...diagnostic, location };
}

function offsetOf(flag: string, makefile: string): number | undefined {
  const literal = flag.replace(/\W/g, '\\$&');
  return new RegExp(`(?<=[\\s=,])(?<!#.*)${literal}(?![^\\s,)])`).exec(makefile)?.index;
}
