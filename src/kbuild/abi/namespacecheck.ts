import { MODULE_LAYOUT } from '../modpost/exports.ts';
import { type ImageFacts, imageFile } from '../modpost/facts.ts';

/** A line for each export of these images that none of them uses, with its file as the facts name it. */
export function namespacecheck(images: readonly ImageFacts[]): string[] {
  const used = new Set([MODULE_LAYOUT, ...images.flatMap((image) => image.undefinedSymbols.map(({ name }) => name))]);
  return images.flatMap((image) =>
    image.exports
      .filter(({ name }) => !used.has(name))
      .map(
        ({ name, at }) =>
          `${at.file}:${at.line}: '${name}' is exported by ${imageFile(image.name)}, but no module uses it`,
      ),
  );
}
