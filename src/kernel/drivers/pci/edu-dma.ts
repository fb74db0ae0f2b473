// The edu card's DMA engine, which copies between memory and a buffer on the card. docs/dma.md is its data sheet.
import type { device } from 'linux/device_types';
import { now } from '../../core/clock';
import { stack_trace_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { add_event, cancel_event, type Event } from '../../sched/events';
import { device_reads, device_writes } from '../dma/bus-master';
import { complain } from '../dma/mappings';

/** The card's way to memory. */
export interface BusMaster {
  /** The device for which the IOMMU translates. */
  device(): device | undefined;
  is_enabled(): boolean;
}

/** Each register has two words, of which these are the low ones. */
const [SOURCE, DESTINATION, COUNT, COMMAND] = [0, 2, 4, 6];

const RUN = 0x1;
const TO_MEMORY = 0x2;
const IRQ_WHEN_DONE = 0x4;
const BUFFER_START = 0x40000;
const BUFFER_BYTES = 4096;
/** Nanoseconds. */
const TRANSFER_TIME = 1_000_000;

export class EduDma {
  private readonly words = new Uint32Array(8);
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private transfer: Event | null = null;

  constructor(
    private readonly master: BusMaster,
    private readonly interrupt: () => void,
  ) {}

  read(offset: number): number {
    return this.words[offset >> 2];
  }

  write(offset: number, value: number): void {
    const index = offset >> 2;
    const dev = this.master.device();
    // A 64-bit write of the command is two, and the first has started the transfer.
    if (index === COMMAND + 1 || !dev) return;
    if (this.transfer) complain(dev, 'a DMA register is written during a transfer, and the card ignores that');
    else if (index !== COMMAND) this.words[index] = value;
    else if (value & RUN) this.start(dev, value);
  }

  reset(): void {
    if (this.transfer) cancel_event(this.transfer);
    this.transfer = null;
    this.words.fill(0);
    this.buffer.fill(0);
  }

  private start(dev: device, command: number): void {
    const [source, destination, count] = [SOURCE, DESTINATION, COUNT].map(
      (low) => this.words[low] + this.words[low + 1] * 2 ** 32,
    );
    const [on_card, in_memory] = command & TO_MEMORY ? [source, destination] : [destination, source];
    const offset = on_card - BUFFER_START;
    if (offset < 0 || offset + count > BUFFER_BYTES) {
      const advice =
        'The card has 4096 bytes at 0x40000. That is the source if bit 1 of the command is set, and else the destination.';
      complain(
        dev,
        sprintf("the transfer is outside the card's buffer [address=%#llx] [size=%llu bytes]", on_card, count),
        { advice },
      );
      return;
    }
    if (!this.master.is_enabled()) {
      complain(dev, 'a transfer is started while the device is no bus master', {
        advice: 'Call pci_set_master() first.',
      });
      return;
    }
    const trace = stack_trace_save();
    this.words[COMMAND] = command;
    this.transfer = add_event(now() + TRANSFER_TIME, () => {
      this.transfer = null;
      this.words[COMMAND] &= ~RUN;
      if (!this.master.is_enabled()) return;
      if (count > 0 && command & TO_MEMORY)
        device_writes(dev, in_memory, this.buffer.slice(offset, offset + count), trace);
      else if (count > 0) this.buffer.set(device_reads(dev, in_memory, count, trace) ?? [], offset);
      if (command & IRQ_WHEN_DONE) this.interrupt();
    });
  }
}
