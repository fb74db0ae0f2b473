import type { Context } from '../context.ts';
import { build } from '../steps/build.ts';

/** `all` and `modules` are one: the kernel's modules cannot be linked without knowing all of vmlinux. */
export function run(context: Context): Promise<void> {
  return build(context, { kind: 'everything' });
}
