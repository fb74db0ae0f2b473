// Where a build leaves what later commands read.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readModuleList } from '../../formats/module-index.ts';
import { checkedJson, readCheckedJson } from '../../ground/checked-json.ts';
import { readText } from '../../ground/text.ts';
import type { Context } from '../context.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { type ImageFacts, readFacts } from '../modpost/facts.ts';

export const VMLINUX_FILES = ['vmlinux', 'System.map', 'modules.builtin', 'modules.builtin.modinfo'];

/** Lists each module by its object, `foo.o`, as in Linux 6.12. */
export const MODULES_ORDER = 'modules.order';

/** The modules of the last whole build, as paths without `.ko`. Undefined if there has been none. */
export function builtModules({ outputRoot }: Context): string[] | undefined {
  const text = readText(join(outputRoot, MODULES_ORDER));
  return text === undefined ? undefined : readModuleList(text).map((path) => path.replace(/\.k?o$/, ''));
}

/** How those modules came about. */
export interface LastBuild {
  /** What the command line told the Kbuild files. */
  assignments: string[];
  /** Whether it was the `kunit` target's, whose modules are for testing and not for installing. */
  withTests: boolean;
  /** KBUILD_EXTRA_SYMBOLS, absolute. */
  extraSymbols: string[];
}

const LAST_BUILD_VERSION = 2;

export function lastBuild(outputRoot: string): LastBuild | undefined {
  const path = lastBuildPath(outputRoot);
  return readCheckedJson<LastBuild>(path, LAST_BUILD_VERSION) ?? firstVersionOf(readText(path));
}

/** Version 1 had no checksum. */
function firstVersionOf(text = ''): LastBuild | undefined {
  try {
    const { version, ...build } = JSON.parse(text);
    return version === 1 && [build.assignments, build.extraSymbols].every(Array.isArray) ? build : undefined;
  } catch {
    return undefined;
  }
}

export function lastBuildFile(outputRoot: string, build: LastBuild): [path: string, text: string] {
  return [lastBuildPath(outputRoot), checkedJson(LAST_BUILD_VERSION, build)];
}

function lastBuildPath(outputRoot: string): string {
  return join(outputRoot, STATE_DIRECTORY, 'last-build.json');
}

export function builtFacts(context: Context, image: string): ImageFacts {
  return readFacts(readFileSync(factsPath(context, image), 'utf8'));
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
