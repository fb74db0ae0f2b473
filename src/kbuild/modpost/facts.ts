// What the linker knows of an image, and all that modpost needs. It is plain data.
import type { ModinfoEntry } from '../../formats/modinfo.ts';
import type { TypeDescription } from '../../formats/type-description.ts';
import type { SourceLine } from '../compile/contract.ts';

export interface ImageFacts {
  /** `vmlinux`, or the module's path from the top of the build without `.ko`: `provider/counter`. */
  name: string;
  /** In link order. A name that is exported twice is here twice. */
  exports: ExportFact[];
  /** What no object of the image defines, each name once for every object that uses it. */
  undefinedSymbols: UndefinedFact[];
  /** In link order: MODULE_* calls, `parm`, `parmtype` and the aliases of device tables. */
  modinfo: ModinfoFact[];
  /** Hex digits, at least 24, that change with the text of the image's own sources and with nothing else. */
  sourceHash: string;
}

interface ExportFact {
  name: string;
  gplOnly: boolean;
  /** Empty if it is in none. */
  namespace: string;
  description: TypeDescription;
  /** The EXPORT_SYMBOL statement. */
  at: SourceLine;
}

export interface UndefinedFact {
  name: string;
  /** The import. A symbol that the compiler adds has none. */
  at?: SourceLine;
  /** The source file that the import led to, relative like `at.file`. A `declare` leads to none. */
  source?: string;
  /** Whether it came from the kernel's headers. `source` is then a file of the kernel's tree. */
  kernel?: boolean;
  /** The type that the `declare` gives it, if it is known by one. */
  declared?: TypeDescription;
}

export interface ModinfoFact extends ModinfoEntry {
  /** KBUILD_MODNAME of the object. */
  modname: string;
  at: SourceLine;
}

export const VMLINUX = 'vmlinux';

/** `vmlinux` or `provider/counter.ko`. */
export function imageFile(name: string): string {
  return name === VMLINUX ? name : `${name}.ko`;
}
