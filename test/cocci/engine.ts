import { Source } from '../../src/cocci/code/source.ts';
import { Patcher } from '../../src/cocci/patcher.ts';
import { parsePatch } from '../../src/cocci/smpl/parse-patch.ts';

/** Applies a semantic patch to a program, in memory. */
export function apply(patch, program, definitions = []) {
  const patcher = new Patcher(parsePatch('test.cocci', patch), definitions);
  const opening = patcher.runScripts('initialize');
  const { source, starred, output } = patcher.apply(new Source('test.ts', program));
  return {
    text: source.text,
    lines: [...starred].sort((a, b) => a - b),
    output: opening + output + patcher.runScripts('finalize'),
  };
}

/** A patch of one rule. */
export function rule(declarations, ...body) {
  return `@@\n${declarations}\n@@\n${body.join('\n')}\n`;
}
