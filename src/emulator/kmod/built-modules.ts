// Modules where a build left them, and not in the sandbox: what `--kunit` and `--watch` load. With no modules.dep to
// go by, their order comes from their own .modinfo.
import { FormatError } from '../../formats/format-error.ts';
import { modinfoValue, modinfoValues, moduleName } from '../../formats/modinfo.ts';
import { type ModuleFile, readModuleFile } from '../../formats/module-file.ts';
import { softDependencies } from '../../formats/module-index.ts';
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { CommandError } from '../shell/command-error.ts';
import { readModuleImage } from './module-image.ts';

interface BuiltModule {
  path: string;
  bytes: Uint8Array;
  file: ModuleFile;
}

export class BuiltModules {
  readonly byName = new Map<string, BuiltModule>();

  constructor(paths: readonly string[]) {
    for (const path of paths) {
      const module = readBuilt(path);
      this.byName.set(moduleName(modinfoValue(module.file.modinfo, 'name') ?? path), module);
    }
  }

  /** These modules, each after all that it needs or has a `pre:` soft dependency on. */
  loadOrder(names: Iterable<string>): string[] {
    const visited = new Set<string>();
    const visit = (name: string): string[] => {
      if (visited.has(name)) return [];
      visited.add(name);
      return [...this.needs(name).flatMap(visit), name];
    };
    return [...names].flatMap(visit);
  }

  /** What is not among these must be installed in the sandbox, or built in. */
  loadCommand(name: string): string {
    const module = this.byName.get(name);
    return module ? `insmod ${shellQuote(module.path)}` : `modprobe ${shellQuote(name)}`;
  }

  private needs(name: string): string[] {
    const modinfo = this.byName.get(name)?.file.modinfo ?? [];
    const hard = modinfoValue(modinfo, 'depends')?.split(',') ?? [];
    const soft = modinfoValues(modinfo, 'softdep').flatMap((value) => softDependencies(name, value.split(/\s+/)).pre);
    return [...hard, ...soft].filter(Boolean).map(moduleName);
  }
}

function readBuilt(path: string): BuiltModule {
  try {
    const bytes = readModuleImage(path, 'cannot read the module');
    return { path, bytes, file: readModuleFile(bytes) };
  } catch (thrown) {
    if (!(thrown instanceof FormatError || thrown instanceof CommandError)) throw thrown;
    return fail(thrown.message, { location: { file: path } });
  }
}
