// Files: what a driver implements, and ready-made parts to implement it with.
export { O_ACCMODE, O_APPEND, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from 'linux/fcntl';
export type { file, file_operations, inode, Offset, ssize_t, UserPtr } from 'linux/fs_types';
export { FMODE_LSEEK, FMODE_READ, FMODE_WRITE, SEEK_CUR, SEEK_END, SEEK_SET } from 'linux/fs_types';
export {
  default_llseek,
  fixed_size_llseek,
  nonseekable_open,
  noop_llseek,
  simple_open,
  simple_read_from_buffer,
  simple_write_to_buffer,
} from '../../fs/libfs';
