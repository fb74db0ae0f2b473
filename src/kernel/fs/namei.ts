// From a path to an entry. The tree is made when it is first needed, from what built-in code has published, so a boot
// that touches no file pays for none.
import { CAP_DAC_OVERRIDE } from 'linux/capability_types';
import { EACCES, ELOOP, ENOENT, ENOTDIR } from 'linux/errno';
import type { Publication, Published } from 'linux/publish';
import type { FileStatus } from '../../formats/system-calls';
import { this_task } from '../core/context';
import { define_syscalls } from '../core/host.h';
import { section } from '../core/sections';
import { capable, in_group_p } from '../process/cred';
import { Dentry } from './dcache';
import { add_mem_devices } from './mem-devices';
import { text_file } from './text-file';

const MAX_LINKS = 40;

export const MAY_EXEC = 1;
export const MAY_WRITE = 2;
export const MAY_READ = 4;

let root: Dentry | undefined;

/** The entry at an absolute path, with links followed, or a negative errno. */
export function lookup(path: string): Dentry | number {
  let at = root_directory();
  let links = 0;
  const names = components(path);
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    if (!at.is_directory) return -ENOTDIR;
    if (!may_access(at, MAY_EXEC)) return -EACCES;
    const next = name === '..' ? (at.parent ?? at) : child_of(at, name);
    if (!next) return -ENOENT;
    const { target } = next.contents;
    if (target === undefined) {
      at = next;
    } else {
      if (++links > MAX_LINKS) return -ELOOP;
      if (target.startsWith('/')) at = root_directory();
      names.unshift(...components(target));
    }
  }
  return at;
}

/** Whether the running task may do all that `wanted` says. Even root executes only what someone may. */
export function may_access({ mode, uid, gid, is_directory }: Dentry, wanted: number): boolean {
  if (capable(CAP_DAC_OVERRIDE)) return !(wanted & MAY_EXEC) || is_directory || (mode & 0o111) !== 0;
  const shift = this_task.cred.fsuid.val === uid ? 6 : in_group_p({ val: gid }) ? 3 : 0;
  return ((mode >> shift) & wanted) === wanted;
}

/** A directory of the kernel's own, such as /proc. It is made if it is missing. */
export function kernel_directory(path: string): Dentry {
  return components(path).reduce((at, name) => at.children.get(name) ?? at.add(name, {}), root_directory());
}

export function child_of(directory: Dentry, name: string): Dentry | undefined {
  return directory.children.get(name) ?? listed_in(directory).find((child) => child.name === name);
}

export function children_of(directory: Dentry): Dentry[] {
  return [...directory.children.values(), ...listed_in(directory).filter(({ name }) => !directory.children.has(name))];
}

export function components(path: string): string[] {
  return path.split('/').filter((name) => name !== '' && name !== '.');
}

function root_directory(): Dentry {
  if (root) return root;
  root = new Dentry('', null, {});
  add_mem_devices(kernel_directory('/dev'));
  kernel_directory('/sys/kernel/debug').mode &= ~0o077;
  for (const { value } of section<Publication>('__published')) mount(value);
  return root;
}

function mount({ path, content }: Publication): void {
  if (typeof content === 'function') {
    kernel_directory(path).listings.push(content);
  } else {
    const slash = path.lastIndexOf('/');
    const entry = entry_for(path.slice(slash + 1), kernel_directory(path.slice(0, slash)), content);
    entry.parent?.children.set(entry.name, entry);
  }
}

/** These entries are not kept: the next lookup lists the directory again. */
function listed_in(directory: Dentry): Dentry[] {
  return directory.listings.flatMap((list) =>
    Object.entries(list()).map(([name, content]) => entry_for(name, directory, content)),
  );
}

function entry_for(name: string, parent: Dentry, content: Published): Dentry {
  if (typeof content !== 'function')
    return new Dentry(name, parent, 'target' in content ? content : text_file(content));
  const directory = new Dentry(name, parent, {});
  directory.listings.push(content);
  return directory;
}

// The system calls that look at names without opening them.
define_syscalls({
  async stat(path) {
    const entry = lookup(path);
    return typeof entry === 'number' ? entry : status_of(entry);
  },

  async readdir(path) {
    const entry = lookup(path);
    if (typeof entry === 'number') return entry;
    if (!entry.is_directory) return -ENOTDIR;
    if (!may_access(entry, MAY_READ)) return -EACCES;
    return children_of(entry).map((child) => ({ name: child.name, ...status_of(child) }));
  },
});

export function status_of({ mode, uid, gid, size, contents: { target, device } }: Dentry): FileStatus {
  return { mode, target, device, uid, gid, size };
}
