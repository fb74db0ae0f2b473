// Reads a vmlinux and compiles it. That is done once; each boot then only instantiates it.
import { readFileSync, statSync } from 'node:fs';
import type { Host } from '../../formats/boot-protocol.ts';
import { FormatError } from '../../formats/format-error.ts';
import type { ImageFactory, ImageInstance } from '../../formats/image.ts';
import { MAX_MODULE_BYTES, type ModuleFile, readModuleFile } from '../../formats/module-file.ts';
import { fail } from '../../ground/diagnostic.ts';
import { isSystemError, systemReason } from '../../ground/system-error.ts';
import { CodeCache } from './code-cache.ts';
import { Images } from './images.ts';
import { Realm } from './realm.ts';

export interface KernelImage {
  readonly path: string;
  readonly file: ModuleFile;
  readonly realm: Realm;
  readonly images: Images;
  instantiate(host: Host): ImageInstance;
  /** Takes back an instance that nothing will enter again. That makes the next one much cheaper. */
  recycle(instance: ImageInstance): void;
  /** Keeps what has been compiled so far for the next process, unless it came from the last one. */
  saveBytecode(): void;
}

const loaded = new Map<string, { stamp: string; kernel: KernelImage }>();

/** The same file gives the same KernelImage until it is rebuilt. */
export function loadKernel(path: string): KernelImage {
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new FormatError('it is not a regular file');
    if (status.size > MAX_MODULE_BYTES)
      throw new FormatError(`it is larger than the limit of ${MAX_MODULE_BYTES >> 20} MiB`);
    const stamp = `${status.ino} ${status.size} ${status.ctimeMs}`;
    const known = loaded.get(path);
    if (known?.stamp === stamp) return known.kernel;
    const kernel = compileKernel(path, new CodeCache(path, stamp));
    loaded.set(path, { stamp, kernel });
    return kernel;
  } catch (thrown) {
    if (!(thrown instanceof FormatError) && !isSystemError(thrown)) throw thrown;
    const reason = thrown instanceof FormatError ? thrown.message : systemReason(thrown);
    return fail(`cannot boot: ${reason}`, { location: { file: path }, fix: 'build the kernel with tkbuild' });
  }
}

function decode({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString();
}

function compileKernel(path: string, cache: CodeCache): KernelImage {
  const bytecode = cache.read();
  // Whoever left bytecode for this very file has worked its checksum out.
  const file = readModuleFile(readFileSync(path), decode, bytecode !== undefined);
  if (file.undefinedSymbols.some((symbol) => symbol !== 'host')) throw new FormatError('it is a module, not a kernel');
  const realm = new Realm();
  const images = new Images(realm);
  const { script, factory } = images.compile(undefined, file.code(), file.sourceMap, bytecode);
  let spare: ImageFactory | undefined;
  return {
    path,
    file,
    realm,
    images,
    instantiate(host) {
      const make = spare ?? factory;
      spare = undefined;
      return make({ host }, null);
    },
    recycle(instance) {
      spare ??= instance.recycle?.();
    },
    saveBytecode() {
      if (script.cachedDataRejected !== false) cache.write(script.createCachedData());
    },
  };
}
