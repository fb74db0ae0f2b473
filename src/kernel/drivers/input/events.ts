// What becomes of an event that a driver reports. It must be one that the device has declared, and say something new.
// Events wait for the next SYN_REPORT, and then go to every reader at once.
import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL } from 'linux/export';
import {
  EV_ABS,
  EV_KEY,
  EV_LED,
  EV_MSC,
  EV_REL,
  EV_REP,
  EV_SW,
  EV_SYN,
  KEY_RESERVED,
  SYN_DROPPED,
  SYN_REPORT,
} from 'linux/input-event-codes';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../../core/bug';
import { u8 } from '../../memory/scalars';
import { ktime_get } from '../../sched/jiffies';
import { __subsys_after, type Exclusive } from '../base/subsystem';

/** A source of key presses and movements. Each `bit` field is the address of a bitmap, of the types or codes that it reports. */
export interface input_dev {
  name?: string;
  /** Where it is attached, for /proc/bus/input/devices. */
  phys?: string;
  uniq?: string;
  readonly id: { bustype: number; vendor: number; product: number; version: number };
  readonly evbit: Ptr;
  readonly keybit: Ptr;
  readonly relbit: Ptr;
  readonly absbit: Ptr;
  readonly mscbit: Ptr;
  readonly ledbit: Ptr;
  readonly swbit: Ptr;
  readonly dev: device;
  /** Called for its first reader. Returns 0 or a negative errno. It may be async. */
  open?(input: input_dev): number | Promise<number>;
  /** Called after its last. It may be async. */
  close?(input: input_dev): unknown;
  /** Called when user space sets one of its LEDs. */
  event?(input: input_dev, type: number, code: number, value: number): unknown;
}

export interface InputEvent {
  /** Nanoseconds. */
  readonly time: bigint;
  readonly type: number;
  readonly code: number;
  readonly value: number;
}

export interface Reader {
  queue: InputEvent[];
  wake(): void;
}

/** What the core keeps of a device. */
export interface Input {
  readonly dev: input_dev;
  state: 'allocated' | 'registered' | 'freed';
  owner: ModuleOwner | null;
  /** Held around its `open` and `close`. */
  readonly exclusively: Exclusive;
  /** The latest value of each key, axis, switch and LED, by type and code. */
  readonly values: Map<number, number>;
  /** By axis: how far it may move unnoticed. */
  readonly fuzz: Map<number, number>;
  readonly readers: Set<Reader>;
  pending: Omit<InputEvent, 'time'>[];
  stop_repeating?(): void;
}

/** Each type's bitmap, and how many codes it has. */
export const BITMAPS = new Map<
  number,
  readonly [field: 'keybit' | 'relbit' | 'absbit' | 'mscbit' | 'ledbit' | 'swbit', codes: number]
>([
  [EV_KEY, ['keybit', 0x300]],
  [EV_REL, ['relbit', 0x10]],
  [EV_ABS, ['absbit', 0x40]],
  [EV_MSC, ['mscbit', 0x8]],
  [EV_LED, ['ledbit', 0x10]],
  [EV_SW, ['swbit', 0x11]],
]);

const REPEATED = 2;
/** Nanoseconds. */
const [REPEAT_DELAY, REPEAT_PERIOD] = [250e6, 33e6];
const QUEUE_LENGTH = 1024;

export const inputs = new WeakMap<input_dev, Input>();

export function live_input(dev: input_dev, caller: string): Input | undefined {
  const input = inputs.get(dev);
  if (input && input.state !== 'freed') return input;
  warn_slowpath_fmt(
    true,
    "%s: '%s' %s",
    caller,
    dev.name,
    input ? 'has been freed, or unregistered, which frees it' : 'is not from input_allocate_device()',
  );
  return undefined;
}

/** Reports one event, from any context. Readers see it at the next `input_sync`. */
export function input_event(dev: input_dev, type: number, code: number, value: number): void {
  const input = live_input(dev, 'input_event');
  if (!input || (type === EV_KEY && code === KEY_RESERVED)) return;
  if (is_declared(dev, type, code)) handle_event(input, type, code, value);
  else
    warn_slowpath_fmt(
      true,
      "input_event: '%s' has not declared type %d, code %d, so it is dropped: call input_set_capability()",
      dev.name,
      type,
      code,
    );
}
EXPORT_SYMBOL(input_event);

export function is_declared(dev: input_dev, type: number, code: number): boolean {
  const [field, codes = 0] = BITMAPS.get(type) ?? [];
  return (
    type === EV_SYN ||
    (field !== undefined && code >= 0 && code < codes && has_bit(dev.evbit, type) && has_bit(dev[field], code))
  );
}

/** Returns whether it said something new. */
export function handle_event(input: Input, type: number, code: number, reported: number): boolean {
  const value = type === EV_SYN ? 0 : news_in(input, type, code, reported | 0);
  if (value === undefined) return false;
  if (type === EV_KEY && value !== REPEATED) repeat(input, value ? code : undefined, REPEAT_DELAY);
  if (type !== EV_SYN) input.pending.push({ type, code, value });
  if ((type === EV_SYN && code === SYN_REPORT) || input.pending.length >= QUEUE_LENGTH / 2)
    deliver(input, input.pending.splice(0));
  return true;
}

/** Lets go of every key that is held, as when the device goes. */
export function release_keys(input: Input): void {
  for (const [key, value] of input.values)
    if (key >> 16 === EV_KEY && value) handle_event(input, EV_KEY, key & 0xffff, 0);
  handle_event(input, EV_SYN, SYN_REPORT, 0);
}

function news_in({ values, fuzz }: Input, type: number, code: number, reported: number): number | undefined {
  if (type === EV_MSC || (type === EV_KEY && reported === REPEATED)) return reported;
  if (type === EV_REL) return reported || undefined;
  const key = (type << 16) | code;
  const old = values.get(key) ?? 0;
  const value = type === EV_ABS ? smoothed(reported, old, fuzz.get(code) ?? 0) : Number(reported !== 0);
  values.set(key, value);
  return value === old ? undefined : value;
}

/** The nearer a value is to the old one, the less it counts. */
function smoothed(value: number, old: number, fuzz: number): number {
  const distance = Math.abs(value - old);
  const weight = distance < fuzz >> 1 ? 0 : distance < fuzz ? 0.25 : distance < 2 * fuzz ? 0.5 : 1;
  return Math.trunc(old * (1 - weight) + value * weight);
}

/** Only while someone reads, so that a key which is never released does not keep the machine busy. */
function repeat(input: Input, code: number | undefined, delay: number): void {
  input.stop_repeating?.();
  if (code === undefined || input.readers.size === 0 || (delay === REPEAT_DELAY && !has_bit(input.dev.evbit, EV_REP)))
    return;
  input.stop_repeating = __subsys_after(delay, () => {
    deliver(input, [{ type: EV_KEY, code, value: REPEATED }]);
    repeat(input, code, REPEAT_PERIOD);
  });
}

function deliver({ readers }: Input, events: Input['pending']): void {
  if (events.length === 0) return;
  const time = ktime_get();
  const packet = [...events, { type: EV_SYN, code: SYN_REPORT, value: 0 }].map((event) => ({ ...event, time }));
  for (const reader of readers) {
    if (reader.queue.length + packet.length > QUEUE_LENGTH)
      reader.queue = [{ time, type: EV_SYN, code: SYN_DROPPED, value: 0 }];
    reader.queue.push(...packet);
    reader.wake();
  }
}

export function has_bit(bitmap: Ptr, bit: number): boolean {
  return (u8.load(bitmap + (bit >> 3)) & (1 << (bit & 7))) !== 0;
}
