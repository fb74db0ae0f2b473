import { namespacecheck } from '../abi/namespacecheck.ts';
import type { Context } from '../context.ts';
import { VMLINUX } from '../modpost/facts.ts';
import { builtFacts, builtModules } from '../steps/outputs.ts';
import { build } from './build.ts';

export async function run(context: Context): Promise<void> {
  await build(context, { kind: 'everything' });
  if (context.options.dryRun) return;
  const images = [...(context.external ? [] : [VMLINUX]), ...(builtModules(context) ?? [])];
  const facts = images.map((image) => builtFacts(context, image));
  for (const line of namespacecheck(facts)) context.print(`${line}\n`);
}
