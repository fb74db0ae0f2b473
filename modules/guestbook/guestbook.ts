// A file in /proc that lists what has been written to it. It shows proc_ops, a seq_file iterator that holds a lock from
// `start` to `stop`, and taking text from user space.
//
//   modprobe guestbook
//   echo first > /proc/guestbook; echo second > /proc/guestbook; cat /proc/guestbook
import { IS_ERR, PTR_ERR } from 'linux/err';
import { EINVAL, ENOMEM, ENOSPC } from 'linux/errno';
import type { file, UserPtr } from 'linux/fs';
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { proc_create, remove_proc_entry } from 'linux/proc_fs';
import { seq_lseek, seq_open, type seq_operations, seq_printf, seq_read, seq_release } from 'linux/seq_file';
import { kfree } from 'linux/slab';
import { read_string } from 'linux/string';
import type { Ptr } from 'linux/types';
import { memdup_user_nul } from 'linux/uaccess';

const LONGEST_ENTRY = 80;

const max_entries = module_param('max_entries', 'uint', 100, 0o644);
MODULE_PARM_DESC('max_entries', 'How many entries the book holds');

const lock = DEFINE_MUTEX('guestbook_lock');
/** Strings in kernel memory. */
const entries: Ptr[] = [];

const guestbook_seq_ops: seq_operations<Ptr> = {
  async start(_m, pos) {
    await mutex_lock(lock);
    return entries[pos.value];
  },
  next: (_m, _entry, pos) => entries[++pos.value],
  stop: () => mutex_unlock(lock),
  show(m, entry) {
    seq_printf(m, '%3d %s\n', entries.indexOf(entry) + 1, read_string(entry).trim());
    return 0;
  },
};

async function guestbook_write(_file: file, from: UserPtr, count: number): Promise<number> {
  if (count > LONGEST_ENTRY) return -EINVAL;
  const entry = memdup_user_nul(from, count);
  if (IS_ERR(entry)) return PTR_ERR(entry);

  await mutex_lock(lock);
  const has_room = entries.length < max_entries.value;
  if (has_room) entries.push(entry);
  mutex_unlock(lock);

  if (!has_room) kfree(entry);
  return has_room ? count : -ENOSPC;
}

function guestbook_init(): number {
  const entry = proc_create('guestbook', 0o644, null, {
    proc_open: (_inode, file) => seq_open(file, guestbook_seq_ops),
    proc_read: seq_read,
    proc_lseek: seq_lseek,
    proc_release: seq_release,
    proc_write: guestbook_write,
  });
  return entry ? 0 : -ENOMEM;
}

function guestbook_exit(): void {
  // Once the file is gone nobody can reach the entries, so they need no lock.
  remove_proc_entry('guestbook', null);
  for (const entry of entries) kfree(entry);
}

module_init(guestbook_init);
module_exit(guestbook_exit);

MODULE_DESCRIPTION('A file in /proc that lists what has been written to it');
MODULE_LICENSE('GPL');
