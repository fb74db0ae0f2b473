import type { Context } from '../context.ts';
import { build } from '../steps/build.ts';

export function run(context: Context): Promise<void> {
  return build(context, { kind: 'headers' });
}
