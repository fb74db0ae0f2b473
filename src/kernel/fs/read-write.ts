// What a descriptor is used for: reading, writing, seeking and ioctl. The shell's commands and user programs both come here.
import { EINVAL, EIO, EIOCBQUEUED, ENOIOCTLCMD, ENOTTY, ESPIPE } from 'linux/errno';
import { O_APPEND, O_SYNC } from 'linux/fcntl';
import {
  FMODE_LSEEK,
  FMODE_READ,
  FMODE_STREAM,
  FMODE_WRITE,
  IOCB_APPEND,
  IOCB_SYNC,
  type Offset,
} from 'linux/fs_types';
import { warn_slowpath_fmt } from '../core/bug';
import { spend } from '../core/clock';
import { preemptible } from '../sched/module-call';
import { call, type OpenFile, with_file } from './file';
import { Cursor, type Segment } from './iov-iter';
import { MAX_RW_COUNT } from './uaccess';

export type Transfer = 'read' | 'write';

/** Copying takes virtual time, or a job that copies for ever would all but stop the clock. */
const NANOSECONDS_PER_BYTE = 1;
const MOST_SEGMENTS = 1024;

/** One buffer is a `read` or a `write`, and an array of them a `readv` or a `writev`. With an offset, the file's position is left alone. */
export function vfs_transfer(
  opened: OpenFile | undefined,
  operation: Transfer,
  buffers: Segment | Segment[],
  offset?: number,
): Promise<number> {
  return with_file(opened, operation === 'read' ? FMODE_READ : FMODE_WRITE, async (file) => {
    const segments = [buffers].flat();
    if (segments.length > MOST_SEGMENTS || ![offset ?? 0, ...segments.map(({ iov_len }) => iov_len)].every(is_size))
      return -EINVAL;
    if (offset !== undefined && !(file.f_mode & FMODE_LSEEK)) return -ESPIPE;
    const [plain, iterating] = [file.f_op[operation], file.f_op[`${operation}_iter`]];
    if (!plain && !iterating) return file.f_inode.path.startsWith('/proc/') ? -EIO : -EINVAL;
    const position = { value: offset ?? file.f_pos };
    // A driver's llseek may leave it negative, and Linux then keeps reads and writes from the driver.
    if (position.value < 0) return -EINVAL;
    const transfer = iterating && (!plain || Array.isArray(buffers)) ? iterate : each_segment;
    const length = await transfer(file, operation, segments, position);
    if (length < 0) return length;
    if (offset === undefined && !(file.f_mode & FMODE_STREAM)) file.f_pos = position.value;
    spend(length * NANOSECONDS_PER_BYTE);
    return length;
  });
}

export function vfs_llseek(opened: OpenFile | undefined, offset: number, whence: number): Promise<number> {
  return with_file(opened, 0, async (file) => {
    if (!file.f_op.llseek || !(file.f_mode & FMODE_LSEEK)) return -ESPIPE;
    return call(file, 'llseek', (ops) => preemptible(ops.llseek, ops)?.(file, offset, whence));
  });
}

export function vfs_ioctl(opened: OpenFile | undefined, command: number, argument: number): Promise<number> {
  return with_file(opened, 0, async (file) => {
    if (!file.f_op.unlocked_ioctl) return -ENOTTY;
    const result = await call(file, 'ioctl', (ops) => preemptible(ops.unlocked_ioctl, ops)?.(file, command, argument));
    return result === -ENOIOCTLCMD ? -ENOTTY : result;
  });
}

export function vfs_fsync(opened: OpenFile | undefined, datasync: number): Promise<number> {
  return with_file(opened, 0, async (file) => {
    if (!file.f_op.fsync) return -EINVAL;
    return call(file, 'fsync', (ops) => preemptible(ops.fsync, ops)?.(file, 0, Number.MAX_SAFE_INTEGER, datasync));
  });
}

async function each_segment(
  file: OpenFile,
  operation: Transfer,
  segments: Segment[],
  position: Offset,
): Promise<number> {
  let done = 0;
  for (const { iov_base, iov_len } of segments) {
    if (iov_len === 0 && segments.length > 1) continue;
    const count = Math.min(iov_len, MAX_RW_COUNT);
    const length = await call(
      file,
      operation,
      (ops) => preemptible(ops[operation], ops)?.(file, iov_base, count, position),
      count,
    );
    if (length < 0) return done || length;
    done += length;
    if (length < iov_len) break;
  }
  return done;
}

async function iterate(file: OpenFile, operation: Transfer, segments: Segment[], position: Offset): Promise<number> {
  const name = `${operation}_iter` as const;
  const count = Math.min(
    segments.reduce((sum, { iov_len }) => sum + iov_len, 0),
    MAX_RW_COUNT,
  );
  const iter = new Cursor(segments, count, operation === 'write');
  const ki_flags = (file.f_flags & O_APPEND ? IOCB_APPEND : 0) | (file.f_flags & O_SYNC ? IOCB_SYNC : 0);
  const iocb = { ki_filp: file, ki_pos: position.value, ki_flags };
  const length = await call(file, name, (ops) => preemptible(ops[name], ops)?.(iocb, iter), count);
  position.value = iocb.ki_pos;
  if (length !== -EIOCBQUEUED) return length;
  warn_slowpath_fmt(false, '%s of %s returned -EIOCBQUEUED, although is_sync_kiocb() is true', name, file.f_inode.path);
  return -EIO;
}

function is_size(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}
