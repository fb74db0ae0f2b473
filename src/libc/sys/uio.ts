// One transfer with several buffers.
import type { Vector } from '../../formats/program.h';
import { system_call } from '../internal/system';

export type iovec = Vector;

export function readv(fd: number, buffers: iovec[], count: number): Promise<number> {
  return system_call('read', fd, buffers.slice(0, count));
}

export function writev(fd: number, buffers: iovec[], count: number): Promise<number> {
  return system_call('write', fd, buffers.slice(0, count));
}
