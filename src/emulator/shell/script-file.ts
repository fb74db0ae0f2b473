// Scripts that are files.
import { closeSync, openSync, readSync } from 'node:fs';
import { isSystemError } from '../../ground/system-error.ts';
import { decodeText, readText } from '../../ground/text.ts';
import { CommandError } from './command-error.ts';
import type { Files } from './files.ts';

const SHELL_LINE = /^#!.*\b(?:(?:ba|da)?sh|(tkemu))\b(?:[ \t]+(-[efux]+)\b)?/;

export function readScript(path: string, files: Files): string {
  const text = readText(files.hostPath(path));
  if (text === undefined) throw new CommandError(`${path}: No such file or directory`);
  if (text.includes('\0')) throw new CommandError(`${path}: this is a binary file, not a script`);
  return text;
}

/** The command that runs a path, if that is a script: its first line names a shell, or its name ends in `.sh`. */
export function interpreterOf(path: string, files: Files): string[] | undefined {
  const start = path.includes('/') && !path.includes('\0') ? startOf(files.hostPath(path)) : undefined;
  const [line, isStrict, flags] = SHELL_LINE.exec(start ?? '') ?? [];
  if (start === undefined || !(line || path.endsWith('.sh'))) return undefined;
  return ['sh', ...(isStrict ? ['--strict'] : flags ? [flags] : [])];
}

function startOf(path: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const buffer = Buffer.alloc(256);
    return decodeText(buffer.subarray(0, readSync(fd, buffer)));
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
