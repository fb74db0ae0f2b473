// The two devices of an old PC that courses drive by their ports. docs/hardware.md is their data sheet.
import { EINVAL } from 'linux/errno';
import { decodeUtf8 } from '../../../formats/utf8';
import { BUILT_IN } from '../base/registry';
import { add_model, type sim_device } from './model';
import { sim_after, sim_raise_irq } from './register';

const [DATA, STATUS, CONTROL] = [0, 1, 2];
const STATUS_READY = 0x80;
const STATUS_ACK = 0x40;
/** Selected, with paper and without an error. */
const STATUS_WELL = 0x18;
const CONTROL_STROBE = 0x01;
const CONTROL_IRQ = 0x10;
/** Microseconds for a character. */
const PRINTING_TIME = 10;
const PAPER_BYTES = 1 << 16;

const port = { data: 0, control: 0, is_busy: false, paper: [] as number[] };

/** A printer is plugged in, and a wire leads from the top data bit to the acknowledge pin. */
const parport: sim_device = {
  name: 'parport',
  irq: 7,
  ports: { start: 0x378, size: 8 },
  read(offset) {
    if (offset === STATUS) return STATUS_WELL | (port.is_busy ? 0 : STATUS_READY) | (port.data & 0x80 ? STATUS_ACK : 0);
    return offset === DATA ? port.data : offset === CONTROL ? port.control : 0xff;
  },
  write(offset, _size, value) {
    if (offset !== DATA && offset !== CONTROL) return;
    const register = offset === DATA ? 'data' : 'control';
    const rising = value & ~port[register];
    port[register] = value & 0xff;
    if (offset === DATA && rising & 0x80) acknowledge();
    if (offset === CONTROL && rising & CONTROL_STROBE && !port.is_busy) print(port.data);
  },
  controls: {
    data: { show: () => `0x${port.data.toString(16).padStart(2, '0')}` },
    paper: { show: () => decodeUtf8(Uint8Array.from(port.paper)) },
  },
};

function print(byte: number): void {
  if (port.paper.length < PAPER_BYTES) port.paper.push(byte);
  port.is_busy = true;
  sim_after(parport, PRINTING_TIME, () => {
    port.is_busy = false;
    acknowledge();
  });
}

function acknowledge(): void {
  if (port.control & CONTROL_IRQ) sim_raise_irq(parport);
}

const KEYBOARD_STATUS = 4;
const OUTPUT_FULL = 0x01;
/** It has passed its self-test, and is not locked. */
const KEYBOARD_WELL = 0x14;

const keyboard = { scancode: 0, is_full: false };

/** The byte stays there after it has been read, so that every handler of the shared line sees it. */
const i8042: sim_device = {
  name: 'i8042',
  irq: 1,
  ports: { start: 0x60, size: 5 },
  read(offset) {
    if (offset === KEYBOARD_STATUS) return KEYBOARD_WELL | (keyboard.is_full ? OUTPUT_FULL : 0);
    if (offset !== DATA) return 0;
    keyboard.is_full = false;
    return keyboard.scancode;
  },
  controls: {
    scancode: {
      store(text) {
        if (!/^(0x[\da-f]+|\d+)$/i.test(text) || Number(text) > 0xff) return -EINVAL;
        keyboard.scancode = Number(text);
        keyboard.is_full = true;
        sim_raise_irq(i8042);
        return 0;
      },
    },
  },
};

add_model(parport, BUILT_IN);
add_model(i8042, BUILT_IN);
