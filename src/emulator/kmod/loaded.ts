// What the kernel says of its modules.
import type { Files } from '../shell/files.ts';

export interface LoadedModule {
  name: string;
  size: number;
  refcount: number;
  /** The modules that use its symbols. */
  holders: string[];
  isPermanent: boolean;
  /** False while its init or its exit runs. */
  isLive: boolean;
}

/** By name, newest first. */
export async function loadedModules(files: Files): Promise<Map<string, LoadedModule>> {
  const text = (await files.stat('/proc/modules')) ? await files.readText('/proc/modules') : '';
  const modules = new Map<string, LoadedModule>();
  for (const line of text.split('\n').filter(Boolean)) {
    const [name = '', size, refcount, users = '', state] = line.split(' ');
    const holders = users.split(',').filter((user) => !['', '-', '[permanent]'].includes(user));
    const isPermanent = users.includes('[permanent]');
    modules.set(name, {
      name,
      size: Number(size),
      refcount: Number(refcount) || 0,
      holders,
      isPermanent,
      isLive: state === 'Live',
    });
  }
  return modules;
}

/** What would let a module that is in use be unloaded. */
export async function howToRelease({ name, holders }: LoadedModule, files: Files): Promise<string> {
  if (holders.length > 0) return `unload ${holders.join(' and ')} first`;
  const references = (await files.readText(`/sys/module/${name}/references`)).split('\n').filter(Boolean);
  return references.length > 0
    ? `release what holds it: ${[...new Set(references)].join('; ')}`
    : 'try again once its init has returned, and its files are closed';
}
