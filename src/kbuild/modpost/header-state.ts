// A header has an instance in each module that includes it. That goes unnoticed until the header holds state.
import { place, type Report } from '../../ground/diagnostic.ts';
import { type HeaderVariable, type ImageFacts, imageFile } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';

export function checkHeaderState(images: readonly ImageFacts[], report: Report, options: ModpostOptions): void {
  const instances = new Map<string, { variable: HeaderVariable; image: string }[]>();
  for (const { name: image, headerVariables } of images) {
    for (const variable of headerVariables) {
      const key = `${place(variable.at)} ${variable.name}`;
      if (!instances.get(key)?.push({ variable, image })) instances.set(key, [{ variable, image }]);
    }
  }
  for (const all of instances.values()) {
    const { variable, image } = all.find((instance) => instance.variable.isState) ?? {};
    if (!variable || (all.length === 1 && !variable.isPublic)) continue;
    const holders = [...new Set(all.map((instance) => imageFile(instance.image)))];
    const isByFlags = holders.length < all.length;
    const modules = holders.length > 1 ? `of ${holders.join(', ')}` : 'module that includes its header';
    const holder = isByFlags ? `set of flags in ${imageFile(image as string)}` : modules;
    report(
      complaint('warning', `'${variable.name}' is not shared: each ${holder} has a copy of its own`, {
        notes: noteAt(variable.at, 'defined here', options),
        fix: isByFlags
          ? 'give all of them the same -D and -I, or define it in a source file'
          : "define it in one module's source file with an EXPORT_SYMBOL, and re-export it from the header",
      }),
    );
  }
}
