// One build at a time in a directory. The lock is a symbolic link that names its holder, since making one is atomic,
// content and all, and works on a full disk. Nothing has to be released after a kill: a dead holder's lock is taken over.
import { lstatSync, mkdirSync, readFileSync, readlinkSync, rmSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { isAbsence, isSystemError } from '../../ground/system-error.ts';

const POLL_MS = 25;

export interface LockEvents {
  /** Called once, before waiting. */
  waiting(holder: number): void;
  /** The last holder was killed, and may have left temporary files. */
  inherited?(): void;
}

export async function withLock<T>(path: string, events: LockEvents, work: () => Promise<T>): Promise<T> {
  let announced = false;
  let inherited = false;
  for (let holder = tryLock(path); holder !== undefined; holder = tryLock(path)) {
    const pid = Number.parseInt(holder, 10);
    if (holder !== identify(pid)) {
      inherited = true;
      if (holderOf(path) === holder) remove(path);
      continue;
    }
    if (!announced) events.waiting(pid);
    announced = true;
    await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
  try {
    if (inherited) events.inherited?.();
    return await work();
  } finally {
    remove(path);
  }
}

/** Takes the lock, or returns its holder. */
function tryLock(path: string): string | undefined {
  mkdirSync(dirname(path), { recursive: true });
  try {
    symlinkSync(identify(process.pid) as string, path);
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    if (thrown.code === 'EEXIST') return holderOf(path);
    // Where there are no symbolic links we go without: the records keep the next build right in any case.
    if (thrown.code !== 'EPERM' && thrown.code !== 'ENOTSUP') throw thrown;
  }
  return undefined;
}

/** In Node 23, rmSync passes over a link that leads nowhere, as a lock does. */
function remove(path: string): void {
  try {
    unlinkSync(path);
  } catch (thrown) {
    if (isAbsence(thrown)) return;
    if (!lstatSync(path).isDirectory()) throw thrown;
    rmSync(path, { recursive: true });
  }
}

function holderOf(path: string): string {
  try {
    return readlinkSync(path);
  } catch {
    return 'nobody';
  }
}

/** A name for a living process. Where /proc gives its start time, a later process with the same number has another. */
function identify(pid: number): string | undefined {
  if (!(pid > 0)) return undefined;
  try {
    const status = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : `${pid}-${fields[19]}`;
  } catch {
    return isAlive(pid) ? `${pid}` : undefined;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return isSystemError(thrown) && thrown.code === 'EPERM';
  }
}
