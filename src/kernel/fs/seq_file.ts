// A seq_file turns an iterator into a file. Each read that finds nothing buffered makes one pass, from `start` to
// `stop`, over about a page of records; so whatever lock `start` takes is never held while the reader is away, and a
// sequence may be endless. A reader who seeks has the sequence replayed from its first record.

import { IS_ERR, IS_ERR_OR_NULL } from 'linux/err';
import { EFAULT, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { type file, type inode, type Offset, SEEK_END, type UserPtr } from 'linux/fs_types';
import { pr_info } from 'linux/printk';
import { encodeUtf8 } from '../../formats/utf8';
import { warn_slowpath_fmt } from '../core/bug';
import { current_owner } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { sprintf } from '../core/vsprintf';
import { preemptible } from '../sched/module-call';
import { default_llseek } from './libfs';
import { copy_to_user } from './uaccess';

/** What `show` prints into. */
export interface seq_file<T = unknown> {
  /** The `data` given to `single_open`. */
  private: T;
  readonly file: file;
}

/** Prints a whole file. Returns 0 or a negative errno. */
export type seq_show<T = unknown> = (m: seq_file<T>, unused: unknown) => number | Promise<number>;

/** A record, or the end of the sequence: null, undefined, NULL or an error pointer. */
export type seq_cursor<V> = V | null | undefined | Promise<V | null | undefined>;

/** An iterator over records of type `V`. Each function may be async. */
export interface seq_operations<V> {
  /** The record at `pos.value`. */
  start(m: seq_file, pos: Offset): seq_cursor<V>;
  /** Advances `pos.value`, even at the end, and returns the record there. */
  next(m: seq_file, record: V, pos: Offset): seq_cursor<V>;
  /** Called after every `start`, whatever that returned. */
  stop(m: seq_file, record: V | null | undefined): void | Promise<void>;
  /** Prints a record. Returns 0, `SEQ_SKIP` or a negative errno. */
  show(m: seq_file, record: V): number | Promise<number>;
}

/** From `show`: drop what this record printed. */
export const SEQ_SKIP: number = 1;
EXPORT_SYMBOL(SEQ_SKIP);
/** From `start`: a record that stands for the header line. */
export const SEQ_START_TOKEN: number = 1;
EXPORT_SYMBOL(SEQ_START_TOKEN);

const PASS_LENGTH = 4096;

class Sequence implements seq_file {
  private: unknown = null;
  /** What the present pass has printed. */
  text = '';
  /** What has been printed and not yet read, and where in the file that starts. */
  unread: Uint8Array = new Uint8Array();
  offset = 0;
  readonly index: Offset = { value: 0 };

  constructor(
    readonly file: file,
    readonly ops: seq_operations<unknown>,
  ) {}
}

/** In an `open`: makes the file list a sequence. `file.private_data` is then the seq_file. */
export function seq_open<V>(file: file, ops: seq_operations<V>): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('seq_open')) return -ENOMEM;
  file.private_data = new Sequence(file, ops);
  return 0;
}
EXPORT_SYMBOL(seq_open);

/** In an `open`: makes the file hold what one call of `show` prints. */
export function single_open<T>(file: file, show: seq_show<T>, data: T): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('single_open')) return -ENOMEM;
  const sequence = new Sequence(file, {
    start: (_m, pos) => (pos.value === 0 ? SEQ_START_TOKEN : null),
    next: (_m, _record, pos) => void pos.value++,
    stop() {},
    show: (m, record) => preemptible(show)(m as seq_file<T>, record),
  });
  sequence.private = data;
  file.private_data = sequence;
  return 0;
}
EXPORT_SYMBOL(single_open);

/** The `release` that goes with `seq_open`. */
export function seq_release(_inode: inode, file: file): number {
  file.private_data = null;
  return 0;
}
EXPORT_SYMBOL(seq_release);

/** The `release` that goes with `single_open`. */
export function single_release(inode: inode, file: file): number {
  return seq_release(inode, file);
}
EXPORT_SYMBOL(single_release);

/** The `read` of a seq_file. */
export async function seq_read(file: file, to: UserPtr, count: number, ppos: Offset): Promise<number> {
  const m = file.private_data;
  if (!(m instanceof Sequence)) {
    warn_slowpath_fmt(false, "seq_read: this file's open did not call seq_open or single_open");
    return -EINVAL;
  }
  if (ppos.value < m.offset || ppos.value === 0) rewind(m);
  while (m.offset + m.unread.length <= ppos.value) {
    consume(m, m.unread.length);
    const error = await run_pass(m);
    m.unread = encodeUtf8(m.text);
    if (m.unread.length === 0) return error;
  }
  consume(m, ppos.value - m.offset);
  const length = Math.min(count, m.unread.length);
  if (copy_to_user(to, m.unread, length)) return -EFAULT;
  consume(m, length);
  ppos.value += length;
  return length;
}
EXPORT_SYMBOL(seq_read);

/** The `llseek` of a seq_file. */
export function seq_lseek(file: file, offset: number, whence: number): number {
  return whence === SEEK_END ? -EINVAL : default_llseek(file, offset, whence);
}
EXPORT_SYMBOL(seq_lseek);

/** Prints with the formats of `printk`. */
export function seq_printf(m: seq_file, format: string, ...args: unknown[]): void {
  seq_puts(m, sprintf(format, ...args));
}
EXPORT_SYMBOL(seq_printf);

/** Prints a string, adding no newline. */
export function seq_puts(m: seq_file, text: string): void {
  (m as Sequence).text += text;
}
EXPORT_SYMBOL(seq_puts);

/** Prints a character, given as a string or as its code. */
export function seq_putc(m: seq_file, character: string | number): void {
  seq_puts(m, typeof character === 'string' ? character : String.fromCharCode(character));
}
EXPORT_SYMBOL(seq_putc);

/** Returns 0 or a negative errno. A record that fails stays next, so its error comes after the text before it. */
async function run_pass(m: Sequence): Promise<number> {
  const { ops, index } = m;
  m.text = '';
  let error = 0;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(m);
  let record = await preemptible(ops.start, ops)(m, index);
  while (!IS_ERR_OR_NULL(record) && m.text.length < PASS_LENGTH) {
    const before = m.text;
    const shown = await preemptible(ops.show, ops)(m, record);
    if (CONFIG_CHECK_SYNC && shown > 0)
      sync_hooks.answered?.('the show of a seq_file', 'amount', shown, current_owner, null);
    if (shown) m.text = before;
    if (shown < 0) {
      error = shown;
      break;
    }
    record = await advance(m, record);
  }
  await preemptible(ops.stop, ops)(m, record);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(m);
  return IS_ERR(record) ? record : error;
}

async function advance(m: Sequence, record: unknown): Promise<unknown> {
  const position = m.index.value;
  const next = await preemptible(m.ops.next, m.ops)(m, record, m.index);
  if (m.index.value === position) {
    pr_info('seq_file: buggy .next function %ps did not update position index\n', m.ops.next);
    m.index.value++;
  }
  return next;
}

function rewind(m: Sequence): void {
  consume(m, m.unread.length);
  m.offset = m.index.value = 0;
}

function consume(m: Sequence, length: number): void {
  m.unread = m.unread.subarray(length);
  m.offset += length;
}
