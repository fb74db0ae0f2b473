// A file of the engine's own: a line that says who wrote it and what its checksum is, then JSON. It is only ever a
// cache, so one that is damaged, or from another release or another directory, is as good as none.
import { checksum } from '../../ground/checksum.ts';
import { packageBuild } from '../../ground/package.ts';
import { isSystemError } from '../../ground/system-error.ts';
import type { Storage } from './storage.ts';

/** The folder of an output directory in which tkbuild keeps what only it reads. */
export const STATE_DIRECTORY = '.tkbuild';

let release: string | undefined;

export function loadStateFile<T>(storage: Storage, path: string): T | undefined {
  try {
    const bytes = storage.read(path);
    if (!bytes) return undefined;
    const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const body = file.subarray(file.indexOf('\n') + 1);
    const header = file.toString('utf8', 0, file.length - body.length);
    return header === headerFor(path, body) ? JSON.parse(body.toString()) : undefined;
  } catch (thrown) {
    if (isSystemError(thrown)) return undefined;
    throw thrown;
  }
}

export function saveStateFile(storage: Storage, path: string, content: unknown): void {
  const body = Buffer.from(JSON.stringify(content));
  storage.write(path, Buffer.concat([Buffer.from(headerFor(path, body)), body]));
}

function headerFor(path: string, body: Uint8Array): string {
  release ??= packageBuild();
  return `tkbuild ${JSON.stringify([release, path, checksum(body)])}\n`;
}
