// Lost updates of a device's registers. Drivers share registers without a lock in many correct ways, and the device may be
// what orders them, so clocks cannot judge these. What is reported is a loss that has really happened: a context writes back
// what it has computed from a register's old value, and so undoes another's write that came in between.
import { MERGE } from '../../../formats/instrumentation';
import { access_hooks, type Direction, listen, type Registers } from '../../core/hooks';
import { place } from '../../core/place';
import { sprintf } from '../../core/vsprintf';
import { is_excused, knows, record } from './access';
import { type Access, UPDATE, WRITE } from './access.h';
import { report_race } from './report';
import { type Strand, this_strand } from './strand';

/** An access, with its value and its mask where they lie in their 32-bit word. */
interface Transfer {
  readonly access: Access;
  readonly value: number;
  readonly mask: number;
}

interface Word {
  written?: Transfer;
}

/** A read that a strand may yet write back. */
interface Reading {
  readonly word: Word;
  /** The write that it saw. */
  readonly seen: Transfer | undefined;
  readonly place: string | null;
  readonly value: number;
  /** The expression that is computing with it, the result of the latest that has, and the strongest role of any. */
  expression: number;
  result: number;
  role: number;
}

const MOST_READINGS = 8;

const words = new WeakMap<Registers, Map<number, Word>>();
/** Newest first, and one for each register. */
const readings = new WeakMap<Strand, Reading[]>();
let any_read = false;

listen(access_hooks, { register: check_register, merging: follow_value });

function check_register(device: Registers, offset: number, size: number, direction: Direction, value: number): void {
  const strand = this_strand();
  const word = word_at(device, offset);
  const all = readings.get(strand) ?? [];
  const reading = all.find((one) => one.word === word);
  const others = all.filter((one) => one !== reading).slice(0, MOST_READINGS - 1);
  readings.set(strand, others);
  if (place === null || is_excused(strand, direction)) return;
  if (direction === 'Read') {
    any_read = true;
    others.unshift({ word, seen: word.written, place, value, expression: -1, result: value, role: MERGE.old });
    return;
  }
  const update = reading && reading.role > MERGE.part && reading.result === value ? reading : undefined;
  const shift = 8 * (offset & 3);
  const access = record(strand, update ? WRITE | UPDATE : WRITE, 0);
  const rival = word.written;
  word.written = { access, value: value << shift, mask: (2 ** (8 * size) - 1) << shift };
  if (!update || !rival || rival === update.seen || !loses(strand, update, shift, word.written, rival)) return;
  const register = sprintf('the register at offset %#x of %s', offset, device.name);
  report_race({
    earlier: rival.access,
    later: access,
    target: { address: 0, size: 0, field: register, named: false },
    cell: null,
    lost: { read_at: update.place, read: update.value, theirs: rival.value >>> shift, written: value },
  });
}

function loses(strand: Strand, { value, role }: Reading, shift: number, own: Transfer, rival: Transfer): boolean {
  const old = value << shift;
  const changed = (old ^ rival.value) & own.mask & rival.mask;
  // It has waited for the other, and so means to overrule it.
  if (own.access.situation.locks.length === 0 && knows(strand.clock, rival.access)) return false;
  if (role === MERGE.step) return changed !== 0;
  // Writing back some of the bits that were read is also how they are acknowledged, where a 1 clears.
  const is_control = (own.value & ~old) !== 0 || (rival.access.kind & UPDATE) !== 0;
  return is_control && (changed & (own.value ^ rival.value)) !== 0;
}

/** Of a 64-bit value, only the low half is followed. */
function follow_value(computed: unknown, expression: number, role: number): void {
  const all = any_read ? readings.get(this_strand()) : undefined;
  if (!all?.length || (typeof computed !== 'number' && typeof computed !== 'bigint')) return;
  const value = typeof computed === 'bigint' ? Number(BigInt.asUintN(32, computed)) : computed >>> 0;
  const matches = (one: Reading): boolean => one.result === value || one.value === value;
  if (role === MERGE.old) {
    const reading = all[typeof computed === 'bigint' && all[1] && matches(all[1]) ? 1 : all.findIndex(matches)];
    if (!reading) return;
    if (reading.result !== value) reading.role = MERGE.old;
    reading.expression = expression;
    return;
  }
  for (const reading of all) {
    if (reading.expression !== expression) continue;
    reading.expression = -1;
    reading.result = value;
    reading.role = Math.max(reading.role, role);
  }
}

function word_at(device: Registers, offset: number): Word {
  const known = words.get(device) ?? new Map<number, Word>();
  const word = known.get(offset >> 2) ?? {};
  words.set(device, known.set(offset >> 2, word));
  return word;
}
