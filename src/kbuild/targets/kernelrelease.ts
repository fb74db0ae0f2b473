import type { Context } from '../context.ts';
import { previewConfiguration } from '../steps/configuration.ts';

export async function run(context: Context): Promise<void> {
  context.print(`${(await previewConfiguration(context)).release}\n`);
}
