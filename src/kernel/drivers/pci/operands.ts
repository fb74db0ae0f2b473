// The operands of the commands in control.ts. IDs, classes and addresses are hexadecimal, as lspci prints them.
import { PCI_STD_NUM_BARS } from 'linux/pci_regs';
import { PCI_DEVFN, PCI_FUNC, PCI_SLOT } from 'linux/pci_types';
import { type Card, type CardSpec, cards, cards_in, is_edu } from './card';

/** Thrown for a command that cannot be carried out, before it has changed anything. */
export class Refusal {
  constructor(readonly reason: string) {}
}

const SMALLEST_BAR = 16;
const LARGEST_BAR = 64 << 20;

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** `VENDOR:DEVICE` and any `NAME=VALUE` settings. Without a `slot=`, the devfn is undefined. */
export function parse_card(ids: string, settings: string[]): { spec: CardSpec; devfn?: number } {
  const [vendor, device] = id_pair(ids);
  if (vendor === 0 || vendor === 0xffff)
    refuse(`no card has vendor ${ids.split(':')[0]}: that is how an empty slot reads`);
  const spec = default_spec(vendor, device);
  let devfn: number | undefined;
  for (const setting of settings) {
    const [, name = setting, value = ''] = /^(\w+)=(.*)$/.exec(setting) ?? [];
    if (name === 'slot') devfn = parse_address(value).devfn;
    else if (name === 'class') spec.class = class_code(value);
    else if (name === 'rev')
      spec.revision = hexadecimal(value, /^[\da-f]{1,2}$/i, 'revision', 'up to 2 hexadecimal digits');
    else if (name === 'subsystem') [spec.subsystem_vendor, spec.subsystem_device] = id_pair(value);
    else if (/^bar[0-5]$/.test(name)) spec.bars[Number(name.at(-1))] = bar_size(value);
    else refuse(`unknown setting '${setting}': there are slot=, class=, rev=, subsystem= and bar0= to bar5=`);
  }
  return { spec, devfn };
}

/** The one function that an address names, or all of a slot's if it names none. */
export function cards_at(address: string): Card[] {
  const { devfn, is_slot } = parse_address(address);
  const found = cards_in(PCI_SLOT(devfn)).filter((card) => is_slot || PCI_FUNC(card.devfn) === PCI_FUNC(devfn));
  if (found.length > 0) return found;
  refuse(`there is no card at ${address}: ${cards.size > 0 ? 'lspci lists them' : 'the bus is empty'}`);
}

/** A 32-bit register of a card. The BAR's number and the offset are decimal, or have `0x`. */
export function parse_register(card: Card, bar_text: string, offset_text: string): [bar: number, offset: number] {
  const [bar, offset] = [parse_u32(bar_text), parse_u32(offset_text)];
  const size = card.spec.bars[bar];
  if (!size) refuse(`${card.name} has no BAR ${bar}`);
  if (offset + 4 > size) refuse(`offset ${offset_text} is outside BAR ${bar}, which has ${size} bytes`);
  return [bar, offset];
}

export function parse_u32(text: string): number {
  if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) < 2 ** 32) return Number(text);
  refuse(`invalid number '${text}': give up to 32 bits, in decimal or with 0x`);
}

function default_spec(vendor: number, device: number): CardSpec {
  const bars = new Array<number>(PCI_STD_NUM_BARS).fill(0);
  const spec = { vendor, device, subsystem_vendor: 0, subsystem_device: 0, class: 0xff0000, revision: 0 };
  if (!is_edu(spec)) return { ...spec, bars: bars.with(0, 4096) };
  return {
    ...spec,
    subsystem_vendor: 0x1af4,
    subsystem_device: 0x1100,
    class: 0x00ff00,
    revision: 0x10,
    bars: bars.with(0, 1 << 20),
  };
}

function parse_address(text: string): { devfn: number; is_slot: boolean } {
  const [, slot, fn] = /^(?:(?:0{1,4}:)?0{1,2}:)?([01]?[\da-f])(?:\.([0-7]))?$/i.exec(text) ?? [];
  if (slot === undefined)
    refuse(`invalid address '${text}': give one like 00:01.0, on bus 00 and with a slot up to 1f`);
  return { devfn: PCI_DEVFN(Number.parseInt(slot, 16), Number(fn ?? 0)), is_slot: fn === undefined };
}

function id_pair(text: string): [number, number] {
  const [, first, second] = /^(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4})$/i.exec(text) ?? [];
  if (first === undefined) refuse(`invalid IDs '${text}': give two hexadecimal numbers, as in 1234:11e8`);
  return [Number.parseInt(first, 16), Number.parseInt(second, 16)];
}

/** Four digits, as `lspci -n` prints, leave the programming interface 0. */
function class_code(text: string): number {
  const digits = text.replace(/^0x/i, '');
  return hexadecimal(
    digits.length === 4 ? `${digits}00` : digits,
    /^[\da-f]{6}$/i,
    'class',
    '4 or 6 hexadecimal digits, as in 0200',
  );
}

function hexadecimal(text: string, form: RegExp, what: string, wanted: string): number {
  if (!form.test(text.replace(/^0x/i, ''))) refuse(`invalid ${what} '${text}': give ${wanted}`);
  return Number.parseInt(text, 16);
}

function bar_size(text: string): number {
  const [, amount, unit = ''] = /^(\d+|0x[\da-f]+)([KM])?$/i.exec(text) ?? [];
  const size = Number(amount) * 1024 ** ['', 'K', 'M'].indexOf(unit.toUpperCase());
  if (size === 0 || (size >= SMALLEST_BAR && size <= LARGEST_BAR && Number.isInteger(Math.log2(size)))) return size;
  refuse(`invalid BAR size '${text}': give a power of two from 16 to 64M, or 0 for none`);
}
