// Every random choice comes from the machine's seed. Each user draws from a stream of its own, so that a module which
// asks for one more random number does not change the schedule.
import { EXPORT_SYMBOL } from 'linux/export';
import { host } from './host.h';

/** A Weyl sequence through an avalanching hash. Its state is in a typed array, so drawing allocates nothing. */
export class RandomStream {
  private readonly state = new Int32Array(1);

  constructor(name: string) {
    let state = hash32(host.seed) ^ hash32(Math.floor(host.seed / 2 ** 32) + 1);
    for (let i = 0; i < name.length; i++) state = hash32(state + name.charCodeAt(i));
    this.state[0] = state;
  }

  u32(): number {
    this.state[0] += 0x9e3779b9;
    return hash32(this.state[0]);
  }

  /** From 0 up to, but not including, `ceiling`. */
  below(ceiling: number): number {
    return Math.floor((this.u32() / 2 ** 32) * ceiling);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }
}

export function hash32(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

const for_modules = new RandomStream('get_random');

/** 32 random bits. The same `--seed` gives the same sequence. */
export function get_random_u32(): number {
  return for_modules.u32();
}
EXPORT_SYMBOL(get_random_u32);

/** A random integer from 0 up to, but not including, `ceil`. */
export function get_random_u32_below(ceil: number): number {
  return for_modules.below(ceil);
}
EXPORT_SYMBOL(get_random_u32_below);
