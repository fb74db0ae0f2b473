// .modinfo and modules.builtin.modinfo: `tag=value` strings, each ended by a NUL.
import { decodeUtf8, encodeUtf8 } from './utf8.ts';

export interface ModinfoEntry {
  tag: string;
  value: string;
}

/** In modules.builtin.modinfo a tag is `<module>.<tag>`. */
export function writeModinfo(entries: readonly ModinfoEntry[]): Uint8Array {
  return encodeUtf8(entries.map(({ tag, value }) => `${tag}=${value}\0`).join(''));
}

export function readModinfo(bytes: Uint8Array): ModinfoEntry[] {
  return decodeUtf8(bytes)
    .split('\0')
    .filter((entry) => entry.includes('='))
    .map((entry) => ({ tag: entry.slice(0, entry.indexOf('=')), value: entry.slice(entry.indexOf('=') + 1) }));
}

export function modinfoValue(entries: readonly ModinfoEntry[], tag: string): string | undefined {
  return entries.find((entry) => entry.tag === tag)?.value;
}

export function modinfoValues(entries: readonly ModinfoEntry[], tag: string): string[] {
  return entries.filter((entry) => entry.tag === tag).map((entry) => entry.value);
}

/** The name of the module at a path, or that a user typed: no directory, no `.ko[.gz]`, and underscores for dashes. */
export function moduleName(path: string): string {
  return path
    .slice(path.lastIndexOf('/') + 1)
    .replace(/\.ko(\.gz)?$/, '')
    .replaceAll('-', '_');
}
