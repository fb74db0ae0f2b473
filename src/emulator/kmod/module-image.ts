// A module's file on its way into the kernel.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { FormatError } from '../../formats/format-error.ts';
import { MAX_MODULE_BYTES, type ModuleFile, readModuleFile } from '../../formats/module-file.ts';
import { MODULE_INIT_IGNORE_MODVERSIONS, MODULE_INIT_IGNORE_VERMAGIC } from '../../formats/system-calls.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { CommandError } from '../shell/command-error.ts';
import { gunzip } from '../shell/gunzip.ts';
import { onHost } from '../shell/host-files.ts';

/** What `-f` asks of init_module. */
export const FORCE_FLAGS = MODULE_INIT_IGNORE_MODVERSIONS | MODULE_INIT_IGNORE_VERMAGIC;

/** The bytes of the module at a path on the host, decompressed. A failure's message begins with `subject`. */
export function readModuleImage(path: string, subject: string): Uint8Array {
  const status = onHost(subject, () => statSync(path));
  if (status.isDirectory()) throw new CommandError(`${subject}: Is a directory`, adviceForDirectory(path));
  if (!status.isFile()) throw new CommandError(`${subject}: Not a regular file`);
  if (status.size > MAX_MODULE_BYTES)
    throw new CommandError(`${subject}: larger than the limit of ${MAX_MODULE_BYTES >> 20} MiB`);
  const bytes = onHost(subject, () => readFileSync(path));
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return isGzip ? gunzip(bytes, `${subject}: Invalid module format`, MAX_MODULE_BYTES) : bytes;
}

function adviceForDirectory(directory: string): string {
  const modules = onHost(directory, () => readdirSync(directory)).filter((name) => name.endsWith('.ko'));
  const [first] = modules.sort();
  if (first) return `give the path of a .ko file, such as ${shellQuote(displayPath(join(directory, first)))}`;
  return `it holds no .ko file: build one with tkbuild M=${shellQuote(displayPath(directory))}`;
}

export function readModuleAt(path: string, subject: string): ModuleFile {
  try {
    return readModuleFile(readModuleImage(path, subject));
  } catch (thrown) {
    if (!(thrown instanceof FormatError)) throw thrown;
    throw new CommandError(`${subject}: Invalid module format: ${thrown.message}`);
  }
}

/** Arguments as the one string that the kernel splits again, so a value with blanks needs quotes once more. */
export function joinParameters(words: readonly string[]): string {
  return words
    .map((word) => (/\s/.test(word) && !word.includes('"') ? word.replace(/=(.*)/s, '="$1"') : word))
    .join(' ');
}

/** What Tab offers after a module: `name=` for each of its parameters. */
export function parameterNames(path: string): string[] {
  const entries = readModuleAt(path, path).modinfo.filter(({ tag }) => tag === 'parmtype');
  return entries.map(({ value }) => `${value.split(':')[0]}=`);
}
