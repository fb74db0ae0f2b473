// modprobe loads what was last installed, which is easy to forget. This is how it notices, and what it then advises.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { modinfoValue, moduleName } from '../../formats/modinfo.ts';
import type { ModuleFile } from '../../formats/module-file.ts';
import { readModuleList } from '../../formats/module-index.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { isSystemError } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';
import { CommandError } from '../shell/command-error.ts';
import type { Place } from '../shell/files.ts';
import { readModuleAt } from './module-image.ts';

/** Of the working directory's subdirectories, since this is done for every load. */
const MOST_SEARCHED = 100;

/** The command that installs the modules of an `M=`, as it is to be typed, or else the kernel's own. */
export function installCommand({ root, hostDirectory, buildDirectory }: Place, modules?: string): string {
  const words = [
    buildDirectory !== join(hostDirectory, 'kernel') && `-C ${shellQuote(displayPath(buildDirectory))}`,
    modules && `M=${modules}`,
    root !== join(buildDirectory, 'rootfs') && `INSTALL_MOD_PATH=${shellQuote(displayPath(root))}`,
  ];
  return ['tkbuild', ...words.filter(Boolean), 'modules_install'].join(' ');
}

export function isInTree({ buildDirectory }: Place, name: string): boolean {
  const objects = readModuleList(readText(join(buildDirectory, 'modules.order')) ?? '');
  return objects.some((path) => moduleName(path.replace(/\.o$/, '.ko')) === name);
}

/**
 * A warning, if a module has been rebuilt since it was installed in `release`, the sandbox's directory for this kernel.
 * Nothing records where an external module came from, so it is looked for in the working directory and just below.
 */
export function staleInstallWarning(installed: string, release: string, place: Place): string | undefined {
  const [, inTree] = /^kernel\/(.*)/.exec(relative(release, installed).replace(/\.gz$/, '')) ?? [];
  try {
    for (const directory of inTree ? [place.buildDirectory] : nearby(place.hostDirectory)) {
      const built = join(directory, inTree ?? basename(installed, '.gz'));
      if (!supersedes(built, installed)) continue;
      const fix = installCommand(place, inTree ? undefined : shellQuote(displayPath(directory)));
      return `modprobe: WARNING: loading an installed copy that is older than ${displayPath(built)}\n  fix: ${fix}\n`;
    }
  } catch (thrown) {
    // A file that cannot be read, or is no module, supersedes nothing.
    if (!(thrown instanceof CommandError || isSystemError(thrown))) throw thrown;
  }
  return undefined;
}

function nearby(directory: string): string[] {
  const below = readdirSync(directory, { withFileTypes: true }).filter((entry) => !entry.isFile());
  return [directory, ...below.slice(0, MOST_SEARCHED).map(({ name }) => join(directory, name))];
}

function supersedes(built: string, installed: string): boolean {
  if (!existsSync(built) || statSync(built).mtimeMs <= statSync(installed).mtimeMs) return false;
  const [newer, older] = [readModuleAt(built, built), readModuleAt(installed, installed)];
  const kernelOf = ({ modinfo }: ModuleFile): string | undefined => modinfoValue(modinfo, 'vermagic');
  return kernelOf(newer) === kernelOf(older) && newer.code() !== older.code();
}
