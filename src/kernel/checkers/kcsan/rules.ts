// Which two accesses are a race, given that nothing orders them. docs/races.md gives the reasons.
import { nr_cpu_ids } from '../../core/context';
import {
  type Access,
  BULK,
  CLAIMS,
  COUNTS,
  DECIDES,
  FLAG,
  FREE,
  MARKED,
  SETS_UP,
  SHOWN,
  SIZE,
  type Situation,
  THIS_CPU,
  UPDATE,
  WAITS,
  WRITE,
} from './access.h';

/** Of two kinds, of which at least one writes. */
export function is_race(a: number, b: number): boolean {
  const [write, other] = a & WRITE ? [a, b] : [b, a];
  // To one who only asks how big a collection is, any change of it is a change of a counter.
  if (other & SIZE && !(other & WRITE) && write & BULK) return is_race(WRITE | COUNTS | (other & MARKED), other);
  // A count changes no collection's shape.
  if (!CONFIG_KCSAN_STRICT && other === (BULK | SHOWN) && write & COUNTS) return false;
  if ((a | b) & (BULK | FREE)) return true;
  if (a & b & MARKED) return false;
  if (CONFIG_KCSAN_STRICT) return true;
  if (other & WRITE) return ((a | b) & UPDATE) !== 0 || (a & b & CLAIMS) !== 0;
  if (other & (MARKED | WAITS)) return false;
  if (other & SHOWN && !(write & SETS_UP)) return false;
  if (other & FLAG) return (write & COUNTS) !== 0;
  return (other & DECIDES) !== 0 || !(write & COUNTS);
}

/** Whether a kind is that of a plain read which decides nothing. */
export function is_for_display(kind: number): boolean {
  return kind & SHOWN ? !(kind & MARKED) : (kind & ~SIZE) === 0;
}

/**
 * Whether masking keeps two accesses apart: they are on one CPU, and neither context can run there in the middle of the
 * other. On a machine with several CPUs that counts only if they are on the same one by design.
 */
export function exclude_each_other({ situation: a, kind: a_kind }: Access, b: Situation, b_kind: number): boolean {
  if (a.cpu !== b.cpu) return false;
  if (!(a_kind & THIS_CPU) && a.shield < b.actor.level) return false;
  if (!(b_kind & THIS_CPU) && b.shield < a.actor.level) return false;
  return nr_cpu_ids === 1 || (a.local && (b.local || b.actor.level > 0)) || (b.local && a.actor.level > 0);
}
