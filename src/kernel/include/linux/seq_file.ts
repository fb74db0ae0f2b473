// Files whose text is made a record at a time, as it is read.
import type { file_operations } from 'linux/fs_types';
import { type seq_file, seq_lseek, seq_read, type seq_show, single_open, single_release } from '../../fs/seq_file';

export type { seq_operations } from '../../fs/seq_file';
export { SEQ_SKIP, SEQ_START_TOKEN, seq_open, seq_printf, seq_putc, seq_puts, seq_release } from '../../fs/seq_file';
export type { seq_file, seq_show };
export { seq_lseek, seq_read, single_open, single_release };

/** The operations of a read-only file that `show` prints. `m.private` is the file's `data`. */
export function DEFINE_SHOW_ATTRIBUTE<T>(show: seq_show<T>): file_operations {
  return {
    open: (inode, file) => single_open(file, show, inode.i_private as T),
    read: seq_read,
    llseek: seq_lseek,
    release: single_release,
  };
}
