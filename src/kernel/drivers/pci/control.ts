// The hands that plug cards in, pull them out and break them: /sys/kernel/debug/pci/control, which the shell's `pci`
// command writes to. An errno cannot say much, so `reply` holds what the last command printed, or why it was refused.

import { EINVAL } from 'linux/errno';
import { PCI_DEVFN, PCI_SLOT } from 'linux/pci_types';
import { publish } from 'linux/publish';
import { sync_hooks } from '../../core/hooks';
import { sprintf } from '../../core/vsprintf';
import { address_of, type Card, cards, cards_in } from './card';
import { change_bus, cut_off, plug, unplug } from './hotplug';
import { cards_at, parse_card, parse_register, parse_u32, Refusal, refuse } from './operands';
import { handle_error, SEVERITIES } from './recovery';

interface Action {
  /** A word in brackets may be left out, and one with dots repeated. */
  usage: string;
  /** A string is printed. */
  run(operands: string[]): unknown;
}

const LAST_SLOT = 0x1f;

let reply = '';

publish('/sys/kernel/debug/pci/control', { store: execute });
publish('/sys/kernel/debug/pci/reply', { show: () => reply });

async function execute(line: string): Promise<number> {
  const [name, ...operands] = line.trim().split(/\s+/);
  reply = '';
  try {
    const output = await action_for(name, operands.length).run(operands);
    reply = typeof output === 'string' ? `${output}\n` : '';
    return 0;
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    reply = `${thrown.reason}\n`;
    return -EINVAL;
  }
}

function action_for(name: string, operand_count: number): Action {
  const actions = new Map<string, Action>([
    [
      'add',
      { usage: 'VENDOR:DEVICE [NAME=VALUE...]', run: ([ids, ...settings]) => change_bus(() => add(ids, settings)) },
    ],
    ['remove', { usage: 'ADDRESS', run: ([address]) => change_bus(() => remove(address, false)) }],
    ['yank', { usage: 'ADDRESS', run: ([address]) => change_bus(() => remove(address, true)) }],
    ['freeze', { usage: 'ADDRESS', run: ([address]) => change_bus(() => freeze(address)) }],
    [
      'error',
      { usage: 'ADDRESS [SEVERITY]', run: ([address, severity]) => change_bus(() => inject(address, severity)) },
    ],
    ['peek', { usage: 'ADDRESS BAR OFFSET', run: peek }],
    ['poke', { usage: 'ADDRESS BAR OFFSET VALUE', run: poke }],
  ]);
  const action = actions.get(name) ?? refuse(`unknown action '${name}': there are ${[...actions.keys()].join(', ')}`);
  const words = action.usage.split(' ');
  const least = words.filter((word) => !word.startsWith('[')).length;
  if (operand_count < least || (operand_count > words.length && !action.usage.includes('...')))
    refuse(`usage: pci ${name} ${action.usage}`);
  return action;
}

async function add(ids: string, settings: string[]): Promise<void> {
  const { spec, devfn = free_slot() } = parse_card(ids, settings);
  if (cards.has(devfn)) refuse(`there is a card at ${address_of(devfn)} already`);
  if (cards_in(PCI_SLOT(devfn)).some(({ channel }) => channel !== 'open'))
    refuse(`the slot of ${address_of(devfn)} is frozen or has failed`);
  if (!(await plug(devfn, spec))) refuse('there is no address space left for its BARs');
}

/** Slot 0 is where a host bridge would be, so it is used only if it is asked for. */
function free_slot(): number {
  for (let slot = 1; slot <= LAST_SLOT; slot++) if (cards_in(slot).length === 0) return PCI_DEVFN(slot, 0);
  refuse('every slot is taken: add a function to one, as with slot=00:01.1');
}

async function remove(address: string, surprise: boolean): Promise<void> {
  const leaving = cards_at(address).reverse();
  if (surprise) for (const card of leaving) cut_off(card);
  for (const card of leaving) await unplug(card);
}

/** Nobody is told, as when an error has happened and has not been noticed yet. */
function freeze(address: string): void {
  for (const card of working_slot(address)) card.channel = 'frozen';
}

function inject(address: string, word = 'frozen'): Promise<void> {
  const severity = SEVERITIES.find((known) => known === word);
  return handle_error(
    working_slot(address),
    severity ?? refuse(`unknown severity '${word}': there are ${SEVERITIES.join(', ')}`),
  );
}

function working_slot(address: string): Card[] {
  const slot = cards_in(PCI_SLOT(cards_at(address)[0].devfn));
  if (slot.some(({ channel }) => channel === 'dead')) refuse(`the card at ${address} has failed for good: remove it`);
  return slot;
}

/** These two are on the card's side of the channel, so they work whatever state that is in. */
function peek([address, bar, offset]: string[]): string {
  const [card] = cards_at(address);
  return sprintf('0x%08x', card.registers.read(...parse_register(card, bar, offset), 4));
}

function poke([address, bar, offset, value]: string[]): void {
  const [card] = cards_at(address);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(card);
  card.registers.write(...parse_register(card, bar, offset), 4, parse_u32(value));
}
