// vmlinux, and the files that describe it.
import { gzipSync } from 'node:zlib';
import { writeModinfo } from '../../formats/modinfo.ts';
import { type ModuleBody, type ModuleMetadata, writeModuleFile } from '../../formats/module-file.ts';
import { joinLines } from '../../formats/text-lines.ts';
import { VMLINUX } from './facts.ts';

/** The contents of each file, by name. `config` is the bytes of .config, for /proc/config.gz. */
export function vmlinuxFiles(
  metadata: ModuleMetadata,
  body: ModuleBody,
  config: Uint8Array,
): Map<string, string | Uint8Array> {
  const builtIn = metadata.modinfo.filter(({ tag }) => tag.includes('.'));
  const paths = new Set(builtIn.filter(({ tag }) => tag.endsWith('.file')).map(({ value }) => `kernel/${value}.ko`));
  return new Map<string, string | Uint8Array>([
    [VMLINUX, writeModuleFile(metadata, { ...body, config: portableGzip(config) })],
    ['System.map', systemMap(metadata)],
    ['modules.builtin', joinLines([...paths])],
    ['modules.builtin.modinfo', writeModinfo(builtIn)],
  ]);
}

/** gzip, with the header's operating system always Unix, so that the bytes do not depend on the host. */
export function portableGzip(bytes: Uint8Array): Uint8Array {
  const OS_OFFSET = 9;
  const OS_UNIX = 3;
  const compressed = gzipSync(bytes);
  compressed[OS_OFFSET] = OS_UNIX;
  return compressed;
}

/** Code has no addresses here, so they all read 0, as they do in `nm vmlinux`. depmod -F looks for `__ksymtab_`. */
function systemMap({ exports }: ModuleMetadata): string {
  const address = '0'.repeat(16);
  const names = exports.map(({ name }) => name).sort();
  return joinLines([
    ...names.map((name) => `${address} T ${name}`),
    ...names.map((name) => `${address} r __ksymtab_${name}`),
  ]);
}
