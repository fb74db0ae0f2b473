// The loader's record of a module, and the list of those that are loaded. A module is COMING from its first line of
// code until its init returns, then LIVE, and GOING from the moment that its unload is decided or its init fails.
import type { ModuleOwner } from 'linux/module_owner';
import type { SectionEntry } from '../../formats/image';
import { modinfoValue } from '../../formats/modinfo';
import type { ModuleFile } from '../../formats/module-file';

type ModuleState = 'coming' | 'live' | 'going';

/** Something other than a module that keeps a module loaded. */
export interface Reference {
  describe(): string;
  /** Whether it is one that `module_put` gives back. */
  readonly is_counted?: boolean;
}

/** By name, in the order of loading. */
export const modules = new Map<string, Module>();

export class Module implements ModuleOwner {
  state: ModuleState = 'coming';
  /** The `TAINT_` flags that it brought, as a mask. */
  taints = 0;
  /** Its exports and tables. They are empty until its top level has run. */
  symbols: Record<string, unknown> = {};
  sections = new Map<string, SectionEntry[]>();

  /** The modules whose symbols it uses, and those that use its own. */
  readonly uses = new Set<Module>();
  readonly users = new Set<Module>();
  readonly references = new Set<Reference>();

  constructor(
    readonly name: string,
    readonly file: ModuleFile,
  ) {}

  /** While it is coming, the loader holds one. */
  get refcount(): number {
    return this.users.size + this.references.size + (this.state === 'coming' ? 1 : 0);
  }

  /** What an init has done and no exit can undo must stay. */
  get is_permanent(): boolean {
    return this.sections.has('module_init') && !this.sections.has('module_exit');
  }

  /** The bytes of its code, in whole pages. */
  get size(): number {
    return Math.ceil(this.file.code().length / 4096) * 4096;
  }

  info(tag: string): string | undefined {
    return modinfoValue(this.file.modinfo, tag);
  }

  table<T>(section: string): T[] {
    return (this.sections.get(section) ?? []).map(({ value }) => value as T);
  }
}

/** The loaded module that exports a symbol. */
export function exporter_of(symbol: string): Module | undefined {
  for (const module of modules.values()) if (module.file.exports.has(symbol)) return module;
  return undefined;
}
