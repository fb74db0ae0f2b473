// What lies behind a card's BARs. Unless the card is one that the kernel has a model of, that is plain memory, which
// the shell can read and write in the card's place.

/** A card's behaviour. `size` is 1, 2 or 4, and the access lies inside the BAR. */
export interface Registers {
  read(bar: number, offset: number, size: number): number;
  write(bar: number, offset: number, size: number, value: number): void;
  /** Puts them as they were at power-on. */
  reset(): void;
}

export class PlainRegisters implements Registers {
  /** Each is made when it is first written. */
  private memory: Uint8Array[] = [];

  constructor(private readonly sizes: readonly number[]) {}

  read(bar: number, offset: number, size: number): number {
    return this.memory[bar] ? load(this.memory[bar], offset, size) : 0;
  }

  write(bar: number, offset: number, size: number, value: number): void {
    this.memory[bar] ??= new Uint8Array(this.sizes[bar]);
    store(this.memory[bar], offset, size, value);
  }

  reset(): void {
    this.memory = [];
  }
}

/** What a read gives when nothing answers it. */
export function all_ones(size: number): number {
  return 2 ** (8 * size) - 1;
}

/** PCI is little-endian. */
export function load(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let i = size - 1; i >= 0; i--) value = value * 256 + bytes[offset + i];
  return value;
}

export function store(bytes: Uint8Array, offset: number, size: number, value: number): void {
  for (let i = 0; i < size; i++) bytes[offset + i] = value >>> (8 * i);
}
