// Recovery from an error, which befalls a whole slot. At each step the driver of every function is asked, and the most
// demanding answer decides what comes next:
//
//   error_detected --CAN_RECOVER--> mmio_enabled --RECOVERED--> link_reset, if fatal --RECOVERED--> resume
//         `-----------NEED_RESET---------'-------------------------'--> slot_reset -----RECOVERED-----'
//
// DISCONNECT, or a second reset that does not help, is permanent failure. Every device's lock is held throughout, so a
// driver sees all of the steps or none. One with no handlers sees none: it is unbound, and probed after the reset.

import { dev_err, dev_info } from 'linux/dev_printk';
import {
  PCI_ERS_RESULT_CAN_RECOVER as CAN_RECOVER,
  PCI_ERS_RESULT_DISCONNECT as DISCONNECT,
  PCI_ERS_RESULT_NEED_RESET as NEED_RESET,
  PCI_ERS_RESULT_NONE as NONE,
  pci_channel_io_frozen,
  pci_channel_io_normal,
  pci_channel_io_perm_failure,
  type pci_channel_state_t,
  type pci_error_handlers,
  type pci_ers_result_t,
  PCI_ERS_RESULT_RECOVERED as RECOVERED,
} from 'linux/pci_types';
import { pr_err, pr_info } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { preemptible } from '../../sched/module-call';
import { msleep } from '../../time/delay';
import { device_attach, unbind, with_device_lock } from '../base/bind';
import { call_driver } from '../base/callback';
import { type Device, devices } from '../base/registry';
import type { Card } from './card';
import type { PciDriver } from './driver';
import { functions, type PciFunction } from './function';

export const SEVERITIES = ['correctable', 'nonfatal', 'frozen', 'fatal', 'permanent'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Each overrules those before it. */
const VOTES = [
  { vote: NONE, name: 'none' },
  { vote: RECOVERED, name: 'recovered' },
  { vote: CAN_RECOVER, name: 'can recover' },
  { vote: DISCONNECT, name: 'disconnect' },
  { vote: NEED_RESET, name: 'need reset' },
];
/** Milliseconds. */
const RESET_TIME = 100;

interface Member {
  readonly fn: PciFunction;
  readonly device: Device;
}

/** Raises an error in the slot that holds these cards, and sees it through. The caller holds the bus's lock. */
export async function handle_error(cards: Card[], severity: Severity): Promise<void> {
  const slot = new Slot(cards);
  pr_err('pci %s: PCI bus error: severity=%s\n', slot.name, severity);
  if (severity === 'permanent') slot.set_channel('dead');
  else if (severity === 'frozen' || severity === 'fatal') slot.set_channel('frozen');

  await with_locks(slot.members, () =>
    severity === 'correctable' ? slot.tell('cor_error_detected') : slot.recover(severity === 'fatal'),
  );
  if (slot.is_open) for (const { device } of slot.unbound) await device_attach(device);
}

function with_locks([first, ...rest]: Member[], action: () => Promise<void>): Promise<void> {
  return first ? with_device_lock(first.device, () => with_locks(rest, action)) : action();
}

class Slot {
  readonly name: string;
  readonly members: Member[];
  /** Those whose drivers have no handlers. */
  readonly unbound: Member[] = [];

  constructor(private readonly cards: Card[]) {
    this.name = cards[0].name.slice(0, -'.0'.length);
    this.members = cards.flatMap((card) => {
      const fn = functions.get(card);
      const device = fn && devices.get(fn.dev);
      return fn && device ? [{ fn, device }] : [];
    });
  }

  get is_open(): boolean {
    return this.cards.every(({ channel }) => channel === 'open');
  }

  /** Nothing brings a dead card back. */
  set_channel(channel: Card['channel']): void {
    for (const card of this.cards) if (card.channel !== 'dead') card.channel = channel;
  }

  async recover(needs_link_reset: boolean): Promise<void> {
    let vote = await this.notify(this.is_open ? pci_channel_io_normal : pci_channel_io_frozen);
    if (vote !== NEED_RESET && vote !== DISCONNECT) vote = await this.enable_mmio(vote);
    if (needs_link_reset && is_content(vote)) vote = await this.reset_link();
    if (!is_content(vote) && vote !== DISCONNECT) {
      vote = await this.reset_slot('soft');
      if (!is_content(vote)) vote = await this.reset_slot('hard');
    }
    if (is_content(vote)) {
      await this.tell('resume');
      pr_info('pci %s: device recovery successful\n', this.name);
    } else {
      await this.give_up();
    }
  }

  /** A step that has no vote. */
  async tell(step: 'resume' | 'cor_error_detected'): Promise<void> {
    for (const member of this.members)
      await call_handler(member, step, (handlers) => preemptible(handlers[step], handlers)?.(member.fn));
  }

  private async notify(state: pci_channel_state_t): Promise<pci_ers_result_t> {
    this.set_error_state(state);
    for (const member of this.members) {
      if (!member.device.driver || handlers_of(member)) continue;
      dev_info(member.fn.dev, 'no error_detected callback: unbinding the driver until the slot is reset\n');
      await unbind(member.device);
      this.unbound.push(member);
    }
    const vote = await this.poll('error_detected', (handlers, fn) =>
      preemptible(handlers.error_detected, handlers)(fn, state),
    );
    return this.unbound.length > 0 ? NEED_RESET : vote;
  }

  private async enable_mmio(vote: pci_ers_result_t): Promise<pci_ers_result_t> {
    if (!this.reopen()) return NEED_RESET;
    if (vote !== CAN_RECOVER) return vote;
    // A driver with neither of these has no way to recover by itself.
    const is_helpless = (handlers?: pci_error_handlers): boolean =>
      handlers !== undefined && !handlers.mmio_enabled && !handlers.resume;
    const next = await this.poll('mmio_enabled', (handlers, fn) => preemptible(handlers.mmio_enabled, handlers)?.(fn));
    return this.members.map(handlers_of).some(is_helpless) ? NEED_RESET : next;
  }

  private async reset_link(): Promise<pci_ers_result_t> {
    await this.hold_in_reset('the link');
    return this.reopen()
      ? this.poll('link_reset', (handlers, fn) => preemptible(handlers.link_reset, handlers)?.(fn))
      : NEED_RESET;
  }

  private async reset_slot(kind: 'soft' | 'hard'): Promise<pci_ers_result_t> {
    await this.hold_in_reset(`the slot (${kind} reset)`);
    for (const card of this.cards) card.reset();
    // Its next driver must be able to enable it, whatever the last one left undone.
    for (const { fn, device } of this.members) if (!device.driver) fn.enable_count = 0;
    return this.reopen()
      ? this.poll('slot_reset', (handlers, fn) => preemptible(handlers.slot_reset, handlers)?.(fn))
      : DISCONNECT;
  }

  private async hold_in_reset(what: string): Promise<void> {
    pr_info('pci %s: resetting %s\n', this.name, what);
    this.set_channel('frozen');
    this.set_error_state(pci_channel_io_frozen);
    await msleep(RESET_TIME);
  }

  /** Returns whether the cards answer. */
  private reopen(): boolean {
    this.set_channel('open');
    if (this.is_open) this.set_error_state(pci_channel_io_normal);
    else pr_err('pci %s: the card does not respond\n', this.name);
    return this.is_open;
  }

  private async give_up(): Promise<void> {
    this.set_channel('dead');
    this.set_error_state(pci_channel_io_perm_failure);
    for (const member of this.members) {
      await call_handler(member, 'error_detected', (handlers) =>
        preemptible(handlers.error_detected, handlers)(member.fn, pci_channel_io_perm_failure),
      );
      dev_err(member.fn.dev, 'permanent failure\n');
    }
    pr_err('pci %s: device recovery failed\n', this.name);
  }

  private set_error_state(state: pci_channel_state_t): void {
    for (const { fn } of this.members) {
      fn.error_state = state;
      if (state === pci_channel_io_normal) fn.ignored_reads.clear();
    }
  }

  /** Asks every driver that has the step, and merges their votes. */
  private async poll(
    step: keyof pci_error_handlers,
    ask: (handlers: pci_error_handlers, fn: PciFunction) => unknown,
  ): Promise<pci_ers_result_t> {
    let highest = 0;
    for (const member of this.members) {
      if (!handlers_of(member)?.[step]) continue;
      const rank = rank_of(await call_handler(member, step, (handlers) => ask(handlers, member.fn)), member, step);
      dev_info(member.fn.dev, "%s: driver reports '%s'\n", step, VOTES[rank].name);
      highest = Math.max(highest, rank);
    }
    return VOTES[highest].vote;
  }
}

function is_content(vote: pci_ers_result_t): boolean {
  return vote === RECOVERED || vote === NONE;
}

function handlers_of({ device }: Member): pci_error_handlers | undefined {
  return (device.driver?.drv as PciDriver | undefined)?.pci.err_handler;
}

async function call_handler(
  member: Member,
  step: string,
  call: (handlers: pci_error_handlers) => unknown,
): Promise<unknown> {
  const { driver } = member.device;
  const handlers = handlers_of(member);
  return (
    driver &&
    handlers &&
    call_driver(driver.owner, `the ${step} of driver ${driver.drv.name}`, () => call(handlers), DISCONNECT)
  );
}

/** What is no vote is reported, and counts as DISCONNECT. */
function rank_of(answer: unknown, member: Member, step: string): number {
  const rank = VOTES.findIndex(({ vote }) => vote === answer);
  if (rank >= 0) return rank;
  const { name, driver } = member.device;
  warn_at(
    driver?.site ?? null,
    `${driver?.drv.name} ${name}: ${step} returned ${String(answer)}, not a PCI_ERS_RESULT_ value`,
  );
  return rank_of(DISCONNECT, member, step);
}
