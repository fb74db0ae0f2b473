// A model of the teaching card 1234:11e8, with the registers that QEMU gives its "edu" device. It computes a
// factorial, which takes a while, and can interrupt when it is done. docs/drivers.md is its data sheet.
import { now } from '../../core/clock';
import { add_event, cancel_event, type Event } from '../../sched/events';
import { type BusMaster, EduDma } from './edu-dma';
import { all_ones, type Registers } from './registers';

const IDENTITY = 0x00;
const LIVENESS = 0x04;
const FACTORIAL = 0x08;
const STATUS = 0x20;
const IRQ_STATUS = 0x24;
const IRQ_RAISE = 0x60;
const IRQ_ACK = 0x64;

const DMA_REGISTERS = { start: 0x80, end: 0xa0 };

const VERSION_1_0 = 0x010000ed;
const STATUS_COMPUTING = 0x01;
const STATUS_IRQ_WHEN_DONE = 0x80;
const IRQ_FACTORIAL = 0x01;
const IRQ_DMA = 0x100;
/** Nanoseconds. */
const COMPUTING_TIME = 1_000_000;

export class EduRegisters implements Registers {
  private liveness = 0;
  private factorial = 0;
  private control = 0;
  private irq_status = 0;
  private computation: Event | null = null;
  private readonly dma: EduDma | undefined;

  constructor(
    private readonly interrupt: () => void,
    master: BusMaster,
  ) {
    if (CONFIG_HAS_DMA) this.dma = new EduDma(master, () => this.raise(IRQ_DMA));
  }

  read(bar: number, offset: number, size: number): number {
    if (this.dma && is_dma_register(bar, offset, size)) return this.dma.read(offset - DMA_REGISTERS.start);
    switch (bar === 0 && size === 4 && offset) {
      case IDENTITY:
        return VERSION_1_0;
      case LIVENESS:
        return this.liveness;
      case FACTORIAL:
        return this.factorial;
      case STATUS:
        return this.control | (this.computation ? STATUS_COMPUTING : 0);
      case IRQ_STATUS:
        return this.irq_status >>> 0;
      default:
        return all_ones(size);
    }
  }

  write(bar: number, offset: number, size: number, value: number): void {
    if (bar !== 0 || size !== 4) return;
    if (is_dma_register(bar, offset, size)) this.dma?.write(offset - DMA_REGISTERS.start, value);
    else if (offset === LIVENESS) this.liveness = ~value >>> 0;
    else if (offset === FACTORIAL && !this.computation) this.compute(value);
    else if (offset === STATUS) this.control = value & STATUS_IRQ_WHEN_DONE;
    else if (offset === IRQ_RAISE) this.raise(value);
    else if (offset === IRQ_ACK) this.irq_status &= ~value;
  }

  reset(): void {
    if (this.computation) cancel_event(this.computation);
    this.computation = null;
    this.dma?.reset();
    this.liveness = this.factorial = this.control = this.irq_status = 0;
  }

  private compute(n: number): void {
    this.factorial = n;
    this.computation = add_event(now() + COMPUTING_TIME, () => {
      this.computation = null;
      this.factorial = low_bits_of_factorial(n);
      if (this.control & STATUS_IRQ_WHEN_DONE) this.raise(IRQ_FACTORIAL);
    });
  }

  private raise(causes: number): void {
    this.irq_status |= causes;
    if (this.irq_status) this.interrupt();
  }
}

function is_dma_register(bar: number, offset: number, size: number): boolean {
  return bar === 0 && size === 4 && offset % 4 === 0 && offset >= DMA_REGISTERS.start && offset < DMA_REGISTERS.end;
}

/** From 34! on they are all zero, so the loop is short for any `n`. */
function low_bits_of_factorial(n: number): number {
  let product = 1;
  for (let factor = 2; factor <= n && product !== 0; factor++) product = Math.imul(product, factor);
  return product >>> 0;
}
