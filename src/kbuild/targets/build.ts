import type { Context } from '../context.ts';
import { build } from '../steps/build.ts';

/** `all` and `modules` are one: the kernel's modules cannot be linked without knowing all of vmlinux. */
const GOALS = { all: 'everything', modules: 'everything', vmlinux: 'vmlinux', modules_prepare: 'headers' } as const;

export function run(context: Context, name: keyof typeof GOALS): Promise<void> {
  return build(context, { kind: GOALS[name] });
}
