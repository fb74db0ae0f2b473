// The tree of names under /proc, /sys and /dev. There is no disk behind it and no hard link, so one object is both the
// name and the file. procfs, sysfs, debugfs and /dev differ only in where they hang their entries and in how they
// complain. An entry remembers the module that made it, because it must not outlive that module's code.

import type { cdev } from 'linux/cdev_types';
import type { file_operations, inode } from 'linux/fs_types';
import { type dev_t, MKDEV } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import type { Listing } from 'linux/publish';
import { S_IFCHR, S_IFDIR, S_IFLNK, S_IFREG } from 'linux/stat';
import { sync_hooks } from '../core/hooks';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import type { Task } from '../core/task';
import { wait_for_users } from '../sched/preemption';
import { WaitList } from '../sched/wait-list';

/** What an entry is: a file if it has `fops`, a link if it has a `target`, and otherwise a directory. */
export interface Contents {
  mode?: number;
  fops?: file_operations;
  data?: unknown;
  device?: { major: number; minor: number };
  target?: string;
}

const NAME_MAX = 255;

/** The entries that modules have made and not yet removed, oldest first. */
export const module_entries = new Set<Dentry>();

export const call_returned = new WaitList();

export class Dentry implements inode {
  mode: number;
  uid = 0;
  gid = 0;
  /** What `stat` says. It is no limit to a read. */
  size = 0;
  /** Whether a user made it, as with mknod. */
  is_users = false;
  readonly i_private: unknown;
  /** Set when a device's node is opened. */
  i_cdev: cdev | number | null = null;
  readonly children = new Map<string, Dentry>();
  /** More children, which built-in code computes when they are asked for. */
  readonly listings: Listing[] = [];
  owner: ModuleOwner | null = null;
  created_at: StackTrace | null = null;
  removed = false;
  on_remove: (() => void) | null = null;
  /** The tasks that are in one of its operations. */
  readonly users = new Set<Task>();

  constructor(
    readonly name: string,
    readonly parent: Dentry | null,
    readonly contents: Contents,
  ) {
    this.mode = mode_of(contents);
    this.i_private = contents.data;
  }

  get i_rdev(): dev_t {
    const { device } = this.contents;
    return device ? MKDEV(device.major, device.minor) : 0;
  }

  get is_directory(): boolean {
    return !this.contents.fops && this.contents.target === undefined;
  }

  /** Whether its directory keeps it. What a listing computes is made anew for each lookup. */
  get is_linked(): boolean {
    return this.parent?.children.get(this.name) === this;
  }

  get path(): string {
    return this.parent ? `${this.parent.path}/${this.name}` : '';
  }

  /** The name must be free, or a user's. A user's entry stays, and the new one is then out of sight. */
  add(name: string, contents: Contents, owner: ModuleOwner | null = null): Dentry {
    const child = new Dentry(name, this, contents);
    if (!this.children.get(name)?.is_users) this.children.set(name, child);
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(child);
    if (owner) {
      child.owner = owner;
      child.created_at = call_site_save(this.add);
      module_entries.add(child);
    }
    return child;
  }

  /** Removes this entry and all below it. Removing it again does nothing. */
  remove(): void {
    if (this.removed) return;
    this.removed = true;
    // A device's files stay open, and calls go on in them.
    if (!this.contents.device) this.drain();
    this.on_remove?.();
    for (const child of this.children.values()) child.remove();
    this.unlink();
    module_entries.delete(this);
  }

  /** Takes only its name away. That may be another entry's by now. */
  unlink(): void {
    if (this.is_linked) this.parent?.children.delete(this.name);
  }

  private drain(): void {
    const drained = (): void => {
      if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(this);
    };
    if (CONFIG_PREEMPT) wait_for_users(`removing ${this.path}`, this.users, call_returned, drained);
    drained();
  }
}

export function is_valid_name(name: string): boolean {
  return name !== '' && name !== '.' && name !== '..' && name.length <= NAME_MAX && !/[/\0]/.test(name);
}

function mode_of({ mode = 0, fops, device, target }: Contents): number {
  if (target !== undefined) return S_IFLNK | 0o777;
  if (!fops) return S_IFDIR | 0o755;
  return (device ? S_IFCHR : S_IFREG) | (mode & 0o777);
}
