// The hardware: one function of a card in a slot. It has 256 bytes of configuration space, in which only some bits can
// be written, and up to six BARs. A slot that has had an error is isolated: reads give all ones, writes are dropped,
// and no interrupt gets out. The kernel learns what a card is as it would from a real one, by reading it.
import type { device } from 'linux/device_types';
import {
  PCI_BASE_ADDRESS_0,
  PCI_CACHE_LINE_SIZE,
  PCI_CFG_SPACE_SIZE,
  PCI_CLASS_REVISION,
  PCI_COMMAND,
  PCI_COMMAND_INTX_DISABLE,
  PCI_COMMAND_IO,
  PCI_COMMAND_MASTER,
  PCI_COMMAND_MEMORY,
  PCI_COMMAND_PARITY,
  PCI_COMMAND_SERR,
  PCI_DEVICE_ID,
  PCI_INTERRUPT_LINE,
  PCI_INTERRUPT_PIN,
  PCI_STD_HEADER_SIZEOF,
  PCI_SUBSYSTEM_ID,
  PCI_SUBSYSTEM_VENDOR_ID,
  PCI_VENDOR_ID,
} from 'linux/pci_regs';
import { PCI_FUNC, PCI_SLOT } from 'linux/pci_types';
import { sprintf } from '../../core/vsprintf';
import { device_interrupt } from '../../irq/manage';
import type { IoWindow } from '../mmio';
import { EduRegisters } from './edu';
import { all_ones, load, PlainRegisters, type Registers, store } from './registers';

export interface CardSpec {
  vendor: number;
  device: number;
  subsystem_vendor: number;
  subsystem_device: number;
  class: number;
  revision: number;
  /** The size of each: a power of two, or 0 for one that it lacks. */
  bars: number[];
}

const FIRST_IRQ = 16;
const INTA = 1;
const COMMAND_BITS =
  PCI_COMMAND_IO |
  PCI_COMMAND_MEMORY |
  PCI_COMMAND_MASTER |
  PCI_COMMAND_PARITY |
  PCI_COMMAND_SERR |
  PCI_COMMAND_INTX_DISABLE;

/** By devfn. */
export const cards = new Map<number, Card>();

export class Card {
  readonly name: string;
  readonly registers: Registers;
  /** Where each BAR has been put, as firmware would put it. A reset keeps that. */
  windows: (IoWindow | undefined)[] = [];
  /** A frozen slot can be opened again, and a dead one cannot. */
  channel: 'open' | 'frozen' | 'dead' = 'open';
  /** What the IOMMU knows it as, once it has been found. */
  dev: device | undefined;
  private readonly irq: number;
  private readonly config = new Uint8Array(PCI_CFG_SPACE_SIZE);
  private readonly writable = new Uint8Array(PCI_CFG_SPACE_SIZE);

  constructor(
    readonly devfn: number,
    readonly spec: CardSpec,
  ) {
    this.name = address_of(devfn);
    this.irq = FIRST_IRQ + PCI_SLOT(devfn);
    const master = {
      device: () => this.dev,
      is_enabled: () => this.channel === 'open' && this.has_command(PCI_COMMAND_MASTER),
    };
    this.registers = is_edu(spec) ? new EduRegisters(() => this.interrupt(), master) : new PlainRegisters(spec.bars);
    this.writable.fill(0xff, PCI_STD_HEADER_SIZEOF);
    store(this.writable, PCI_COMMAND, 2, COMMAND_BITS);
    store(this.writable, PCI_CACHE_LINE_SIZE, 2, 0xffff);
    store(this.writable, PCI_INTERRUPT_LINE, 1, 0xff);
    // The low bits of a BAR stay zero, which is how its size is found.
    for (const [bar, size] of spec.bars.entries()) store(this.writable, bar_register(bar), 4, -size);
  }

  reset(): void {
    const { config, spec } = this;
    config.fill(0);
    store(config, PCI_VENDOR_ID, 2, spec.vendor);
    store(config, PCI_DEVICE_ID, 2, spec.device);
    store(config, PCI_CLASS_REVISION, 4, (spec.class << 8) | spec.revision);
    store(config, PCI_SUBSYSTEM_VENDOR_ID, 2, spec.subsystem_vendor);
    store(config, PCI_SUBSYSTEM_ID, 2, spec.subsystem_device);
    store(config, PCI_INTERRUPT_LINE, 1, this.irq);
    store(config, PCI_INTERRUPT_PIN, 1, INTA);
    for (const [bar, window] of this.windows.entries()) store(config, bar_register(bar), 4, window?.start ?? 0);
    this.registers.reset();
  }

  read_config(where: number, size: number): number {
    return this.channel === 'open' ? load(this.config, where, size) : all_ones(size);
  }

  write_config(where: number, size: number, value: number): void {
    if (this.channel !== 'open') return;
    const mask = load(this.writable, where, size);
    store(this.config, where, size, (load(this.config, where, size) & ~mask) | (value & mask));
  }

  /** Whether an access to a BAR's window reaches the registers. */
  answers_at(bar: number): boolean {
    return (
      this.channel === 'open' &&
      this.has_command(PCI_COMMAND_MEMORY) &&
      this.read_config(bar_register(bar), 4) === this.windows[bar]?.start
    );
  }

  has_command(flag: number): boolean {
    return (this.read_config(PCI_COMMAND, 2) & flag) !== 0;
  }

  interrupt(): void {
    if (this.channel === 'open' && !this.has_command(PCI_COMMAND_INTX_DISABLE)) device_interrupt(this.irq, this);
  }
}

export function is_edu({ vendor, device }: Pick<CardSpec, 'vendor' | 'device'>): boolean {
  return vendor === 0x1234 && device === 0x11e8;
}

/** In the order of their functions. */
export function cards_in(slot: number): Card[] {
  return [...cards.values()].filter(({ devfn }) => PCI_SLOT(devfn) === slot).sort((a, b) => a.devfn - b.devfn);
}

export function address_of(devfn: number): string {
  return sprintf('0000:00:%02x.%d', PCI_SLOT(devfn), PCI_FUNC(devfn));
}

function bar_register(bar: number): number {
  return PCI_BASE_ADDRESS_0 + 4 * bar;
}
