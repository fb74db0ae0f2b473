// Reads a vmlinux and compiles it. That is done once; each boot then only instantiates it.
import { readFileSync, statSync } from 'node:fs';
import { FormatError } from '../../formats/format-error.ts';
import type { ImageFactory } from '../../formats/image.ts';
import { type ModuleFile, readModuleFile } from '../../formats/module-file.ts';
import { fail } from '../../ground/diagnostic.ts';
import { isSystemError, systemReason } from '../../ground/system-error.ts';
import { Images } from './images.ts';
import { Realm } from './realm.ts';

export interface KernelImage {
  readonly path: string;
  readonly file: ModuleFile;
  readonly factory: ImageFactory;
  readonly realm: Realm;
  readonly images: Images;
}

const loaded = new Map<string, { stamp: string; kernel: KernelImage }>();

/** The same file gives the same KernelImage until it is rebuilt. */
export function loadKernel(path: string): KernelImage {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    const stamp = `${ino} ${size} ${mtimeMs}`;
    const known = loaded.get(path);
    if (known?.stamp === stamp) return known.kernel;
    const kernel = compileKernel(path, readModuleFile(readFileSync(path)));
    loaded.set(path, { stamp, kernel });
    return kernel;
  } catch (thrown) {
    if (!(thrown instanceof FormatError) && !isSystemError(thrown)) throw thrown;
    const reason = thrown instanceof FormatError ? thrown.message : systemReason(thrown);
    return fail(`cannot boot: ${reason}`, { location: { file: path }, fix: 'build the kernel with tkbuild' });
  }
}

function compileKernel(path: string, file: ModuleFile): KernelImage {
  if (file.undefinedSymbols.some((symbol) => symbol !== 'host')) throw new FormatError('it is a module, not a kernel');
  const realm = new Realm();
  const images = new Images(realm);
  return { path, file, realm, images, factory: images.compile(undefined, file.code(), file.sourceMap) };
}
