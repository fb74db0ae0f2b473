import type { Context } from '../context.ts';
import { MODULE_LAYOUT } from '../modpost/exports.ts';
import { type ImageFacts, imageFile, VMLINUX } from '../modpost/facts.ts';
import { builtFacts, builtModules } from '../steps/outputs.ts';
import { build } from './build.ts';

export async function run(context: Context): Promise<void> {
  await build(context, { kind: 'everything' });
  if (context.options.dryRun) return;
  const images = [...(context.external ? [] : [VMLINUX]), ...(builtModules(context) ?? [])];
  const facts = images.map((image) => builtFacts(context, image));
  for (const line of namespacecheck(facts)) context.print(`${line}\n`);
}

/** A line for each export of these images that none of them uses, with its file as the facts name it. */
export function namespacecheck(images: readonly ImageFacts[]): string[] {
  const used = new Set([
    MODULE_LAYOUT,
    ...images.flatMap((image) => [...image.undefinedSymbols, ...image.lookups].map(({ name }) => name)),
  ]);
  return images.flatMap((image) =>
    image.exports
      .filter(({ name }) => !used.has(name))
      .map(
        ({ name, at }) =>
          `${at.file}:${at.line}: '${name}' is exported by ${imageFile(image.name)}, but no module uses it`,
      ),
  );
}
