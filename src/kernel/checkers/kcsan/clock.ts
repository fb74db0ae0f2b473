// Vector clocks. Ticks come from one counter for the whole machine, and a clock says, for each slot, the latest tick of
// that slot which is known to have happened before. A clock never changes, so any number of records can share one.

export type Clock = readonly number[];

export const NOTHING: Clock = [];

/** No strand has this slot. It holds the end of the latest grace period, which comes after every RCU reader until then. */
export const GRACE = 0;

export function time_at(clock: Clock, slot: number): number {
  return slot < clock.length ? clock[slot] : 0;
}

/** What either knows. It is one of the two if the other adds nothing. */
export function join(a: Clock, b: Clock): Clock {
  if (covers(a, b)) return a;
  if (covers(b, a)) return b;
  const [long, short] = a.length < b.length ? [b, a] : [a, b];
  const joined = long.slice();
  for (let slot = 0; slot < short.length; slot++) if (short[slot] > joined[slot]) joined[slot] = short[slot];
  return joined;
}

export function advanced(clock: Clock, slot: number, tick: number): Clock {
  if (time_at(clock, slot) >= tick) return clock;
  const later = clock.slice();
  while (later.length < slot) later.push(0);
  later[slot] = tick;
  return later;
}

function covers(a: Clock, b: Clock): boolean {
  if (a === b) return true;
  if (a.length < b.length) return false;
  for (let slot = 0; slot < b.length; slot++) if (a[slot] < b[slot]) return false;
  return true;
}
