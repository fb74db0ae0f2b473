// Where a build leaves what later commands read.
import { join } from 'node:path';
import { readModuleList } from '../../formats/module-index.ts';
import { readText } from '../../ground/text.ts';
import type { Context } from '../context.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';

export const VMLINUX_FILES = ['vmlinux', 'System.map', 'modules.builtin', 'modules.builtin.modinfo'];

/** Lists each module by its object, `foo.o`, as in Linux 6.12. */
export const MODULES_ORDER = 'modules.order';

/** The modules of the last whole build, as paths without `.ko`. Undefined if there has been none. */
export function builtModules({ outputRoot }: Context): string[] | undefined {
  const text = readText(join(outputRoot, MODULES_ORDER));
  return text === undefined ? undefined : readModuleList(text).map((path) => path.replace(/\.k?o$/, ''));
}

/** What the linker knows of an image, as JSON. */
export function factsPath(context: Context, image: string): string {
  return imageFile(context, `${image}.facts`);
}

/** What modpost decided about it, as JSON. */
export function metadataPath(context: Context, image: string): string {
  return imageFile(context, `${image}.mod`);
}

function imageFile({ outputRoot }: Context, name: string): string {
  return join(outputRoot, STATE_DIRECTORY, 'images', name.replaceAll('../', '__/'));
}
