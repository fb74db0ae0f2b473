// A program's descriptors, and its system calls on them. One refers to an open file of the kernel's, or to a stream of the host's.
import { POLLNVAL } from 'asm/poll';
import { SIGPIPE } from 'asm/signal';
import {
  EBADF,
  EEXIST,
  EFAULT,
  EINVAL,
  EMFILE,
  ENODEV,
  ENOENT,
  ENOTTY,
  EPERM,
  EPIPE,
  ERESTARTSYS,
  ESPIPE,
  ESRCH,
} from 'linux/errno';
import { O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_WRONLY } from 'linux/fcntl';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import { F_DUPFD, F_GETFL, F_GETOWN, F_SETFL, F_SETOWN } from '../../formats/file-flags.h';
import type { BlockingCalls, Stream, Vector } from '../../formats/program.h';
import { this_task } from '../core/context';
import { serve } from '../core/sections';
import { set_file_flags } from '../fs/fasync';
import { close_file, OpenFile, open_file } from '../fs/file';
import { do_mmap, do_munmap } from '../fs/mmap';
import { lookup } from '../fs/namei';
import { MAX_FILES, shell_files } from '../fs/open';
import { do_poll } from '../fs/poll';
import { vfs_fsync, vfs_ioctl, vfs_llseek, vfs_transfer } from '../fs/read-write';
import { joined, length_of, MAX_RW_COUNT, scatter } from '../fs/uaccess';
import { task_by_pid } from '../process/pid';
import { signal_thread } from '../process/signal';
import { WaitList } from '../sched/wait-list';
import type { Process } from './process';

type FileCalls = Pick<
  BlockingCalls,
  | 'open'
  | 'close'
  | 'read'
  | 'write'
  | 'lseek'
  | 'ioctl'
  | 'fcntl'
  | 'fsync'
  | 'dup2'
  | 'poll'
  | 'mmap'
  | 'munmap'
  | 'mknod'
  | 'unlink'
>;

/** The host's answer to a read. It is kept if a signal comes first, for the next read. */
interface Request {
  readonly answered: WaitList;
  answer?: Uint8Array | number;
}

export class Descriptors implements FileCalls {
  private readonly table = new Map<number, OpenFile | Stream>();
  private readonly requests = new Map<Stream, Request>();

  constructor(private readonly process: Process) {
    for (const [fd, to] of process.launch.descriptors) {
      const target = typeof to === 'number' ? shell_files.get(to) : to;
      if (target) this.share(target, fd);
    }
  }

  async open(path: string, flags: number): Promise<number> {
    if (this.table.size >= MAX_FILES) return -EMFILE;
    const found = this.process.launch.open(path, flags);
    if (typeof found === 'string' && flags & O_CREAT && flags & O_EXCL && typeof lookup(found) !== 'number')
      return -EEXIST;
    const target = typeof found === 'string' ? await open_file(found, flags) : found;
    if (typeof target === 'number') return target;
    const fd = this.lowest_free(0);
    this.table.set(fd, target);
    return fd;
  }

  async close(fd: number): Promise<number> {
    const target = this.table.get(fd);
    if (!target) return -EBADF;
    this.table.delete(fd);
    if (target instanceof OpenFile) return close_file(target);
    if (![...this.table.values()].includes(target)) target.close?.();
    return 0;
  }

  numbers(): number[] {
    return [...this.table.keys()];
  }

  async read(fd: number, buffers: Vector | Vector[], offset?: number): Promise<number> {
    const stream = this.stream(fd);
    if (!stream) return vfs_transfer(this.file(fd), 'read', buffers, offset);
    if (!stream.read) return -EBADF;
    if (offset !== undefined) return -ESPIPE;
    const count = Math.min(
      [buffers].flat().reduce((sum, { iov_len }) => sum + iov_len, 0),
      MAX_RW_COUNT,
    );
    if (!(count > 0)) return count === 0 ? 0 : -EINVAL;
    const request = this.requests.get(stream) ?? this.ask(stream, count);
    // It waits for the user, who may take any time.
    const [task, { foreground }] = [this_task, this_task];
    task.foreground = false;
    await request.answered.wait(() => request.answer !== undefined, TASK_INTERRUPTIBLE);
    task.foreground ||= foreground;
    const { answer } = request;
    if (answer === undefined) return -ERESTARTSYS;
    if (this.requests.get(stream) !== request) return this.read(fd, buffers);
    const length = typeof answer === 'number' ? answer : scatter(this.runs(buffers, 'Write'), answer);
    if (typeof answer === 'number' || length === answer.length) {
      this.requests.delete(stream);
      return length;
    }
    request.answer = answer.subarray(length);
    return length || -EFAULT;
  }

  async write(fd: number, buffers: Vector | Vector[], offset?: number): Promise<number> {
    const stream = this.stream(fd);
    if (!stream) return vfs_transfer(this.file(fd), 'write', buffers, offset);
    if (!stream.write) return -EBADF;
    if (offset !== undefined) return -ESPIPE;
    const bytes = joined(this.runs(buffers, 'Read'));
    if (bytes.length === 0) return [buffers].flat().some(({ iov_len }) => iov_len !== 0) ? -EFAULT : 0;
    if (stream.write(bytes)) return bytes.length;
    signal_thread(this_task, SIGPIPE, {});
    return -EPIPE;
  }

  /** Whether the descriptor is one of the host's, which has then been given the bytes. */
  emit(fd: number, bytes: Uint8Array): boolean {
    const stream = this.stream(fd);
    if (stream?.write?.(bytes) === false && this.process.disposition(SIGPIPE) === 'die') {
      this.process.end({ signal: SIGPIPE });
      this.process.exit();
    }
    return stream?.write !== undefined;
  }

  async lseek(fd: number, offset: number, whence: number): Promise<number> {
    return this.stream(fd) ? -ESPIPE : vfs_llseek(this.file(fd), offset, whence);
  }

  async ioctl(fd: number, command: number, argument: number): Promise<number> {
    return this.stream(fd) ? -ENOTTY : vfs_ioctl(this.file(fd), command >>> 0, argument);
  }

  async fsync(fd: number, datasync: number): Promise<number> {
    return this.stream(fd) ? -EINVAL : vfs_fsync(this.file(fd), datasync);
  }

  async fcntl(fd: number, command: number, argument: number): Promise<number> {
    const target = this.table.get(fd);
    if (!target) return -EBADF;
    if (command === F_DUPFD)
      return this.table.size < MAX_FILES ? this.share(target, this.lowest_free(argument)) : -EMFILE;
    if (!(target instanceof OpenFile)) {
      const flags = !target.read ? O_WRONLY : target.write ? O_RDWR : O_RDONLY;
      return command === F_GETFL ? flags : command === F_SETFL && argument === flags ? 0 : -EINVAL;
    }
    if (command === F_GETFL) return target.f_flags;
    if (command === F_SETFL) return set_file_flags(target, fd, argument);
    if (command === F_GETOWN) return target.f_owner;
    if (command !== F_SETOWN) return -EINVAL;
    if (argument !== 0 && !task_by_pid(argument)) return -ESRCH;
    target.f_owner = argument;
    return 0;
  }

  async dup2(fd: number, wanted: number): Promise<number> {
    const [target, replaced] = [this.table.get(fd), this.table.get(wanted)];
    if (!target || !(Number.isInteger(wanted) && wanted >= 0 && wanted < MAX_FILES)) return -EBADF;
    if (target === replaced) return wanted;
    const closing = this.close(wanted);
    this.share(target, wanted);
    await closing;
    return wanted;
  }

  async poll(descriptors: Parameters<FileCalls['poll']>[0], timeout: number): Promise<number> {
    const used = descriptors.filter(({ fd }) => fd >= 0);
    const found = await do_poll(
      used.map(({ fd, events }) => ({ file: this.stream(fd) ? null : this.file(fd), events: events & ~POLLNVAL })),
      timeout,
    );
    if (typeof found === 'number') return found;
    for (const descriptor of descriptors) descriptor.revents = found[used.indexOf(descriptor)] ?? 0;
    return found.filter(Boolean).length;
  }

  async mmap(length: number, prot: number, flags: number, fd: number, offset: number): Promise<number> {
    const result = await do_mmap(this.process.mm, length, prot, flags, this.file(fd), offset);
    return result === -EBADF && this.stream(fd) ? -ENODEV : result;
  }

  munmap(address: number, length: number): Promise<number> {
    return do_munmap(this.process.mm, address, length);
  }

  async mknod(path: string, mode: number, major: number, minor: number): Promise<number> {
    return this.on_name('mknod', path, mode, major, minor);
  }

  async unlink(path: string): Promise<number> {
    return this.on_name('unlink', path);
  }

  private async on_name(call: 'mknod' | 'unlink', path: string, ...args: number[]): Promise<number> {
    if (!path) return -ENOENT;
    const absolute = this.process.launch.kernelPath(path);
    return absolute ? (serve(call, [absolute, ...args]) as Promise<number>) : -EPERM;
  }

  private ask(stream: Stream, count: number): Request {
    const request: Request = { answered: new WaitList() };
    this.requests.set(stream, request);
    stream.read?.(count, (answer) => {
      request.answer = answer;
      request.answered.wake_all();
    });
    return request;
  }

  private runs(buffers: Vector | Vector[], direction: 'Read' | 'Write'): Uint8Array[] {
    const all: Uint8Array[] = [];
    for (const { iov_base, iov_len } of [buffers].flat()) {
      const { runs } = this.process.mm.runs(iov_base, iov_len, direction);
      all.push(...runs);
      if (length_of(runs) < iov_len) break;
    }
    return all;
  }

  private share(target: OpenFile | Stream, fd: number): number {
    if (target instanceof OpenFile) target.users++;
    this.table.set(fd, target);
    return fd;
  }

  private lowest_free(from: number): number {
    let fd = Math.max(Math.trunc(from), 0);
    while (this.table.has(fd)) fd++;
    return fd;
  }

  private file(fd: number): OpenFile | undefined {
    const target = this.table.get(fd);
    return target instanceof OpenFile ? target : undefined;
  }

  private stream(fd: number): Stream | undefined {
    const target = this.table.get(fd);
    return target instanceof OpenFile ? undefined : target;
  }
}
