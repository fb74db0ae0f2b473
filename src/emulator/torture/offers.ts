// What modules offer to the world outside them: parameters, files, and the events that they can be made to see.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { modinfoValues } from '../../formats/modinfo.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { DeviceId } from '../coverage/recorder.ts';
import type { BuiltModules } from '../kmod/built-modules.ts';
import { DEFAULTS } from '../machine/machine.ts';
import { overlayFor } from './overlay.ts';
import { escaped } from './script.ts';
import type { Subject } from './subject.ts';
import type { Survey } from './survey.ts';

export interface Parameter {
  module: string;
  name: string;
  type: string;
}

export interface OfferedFile {
  path: string;
  canRead: boolean;
  canWrite: boolean;
}

/** The files that the kernel makes for any device, driver, bus or simulated device. */
const KERNELS_OWN =
  /^\/sys\/(?:.*\/(?:uevent|modalias|dev|driver_override|drivers_autoprobe|drivers_probe|bind|unbind|new_id|new_device|delete_device)|devices\/pci[^/]*\/[^/]*\/(?:class|config|(?:subsystem_)?(?:device|vendor)|enable|irq|remove|resource|revision))$/;
const PCI_ANY_ID = 0xffffffff;
/** It has registers that mean something, where other cards have plain memory. */
const EDU = '1234:11e8';
const SEVERITIES = ['correctable', 'nonfatal', 'frozen', 'fatal', 'permanent'];
const I2C_BUS = '/sys/bus/i2c/devices/i2c-1';
const I2C_CHIPS = { '0x48': 'lm75', '0x50': '24c02' };
const OVERLAYS = '/sys/kernel/config/device-tree/overlays';
const NODE_INTERRUPT = 40;
const FIRST_GPIO = 512;
const GPIO_INTERRUPTS = { first: 160, last: 223 };
const KEYBOARD_INTERRUPT = 1;
const MOST_DEVICES = 4;

export class Offers {
  readonly parameters: Parameter[] = [];
  readonly files: OfferedFile[] = [];
  /** The commands that give the modules devices to drive, and nodes to be reached by. */
  readonly plugs: string[] = [];
  /** Commands by their kind, so that a kind with many is no likelier than one with few. */
  readonly events = new Map<string, string[]>();
  /** Why part of a module is out of reach. */
  readonly gaps: string[] = [];
  readonly checksPrivilege: boolean;
  private readonly imports: string;

  constructor(
    private readonly subject: Subject,
    modules: BuiltModules,
    cpus = DEFAULTS.cpus,
  ) {
    const built = subject.names.flatMap((name) => {
      const module = modules.byName.get(name);
      return module ? [{ name, ...module }] : [];
    });
    this.imports = built.flatMap(({ file }) => file.undefinedSymbols).join(' ');
    this.checksPrivilege = /capable|cred|uid/.test(this.imports);
    for (const { name, file } of built) {
      for (const entry of modinfoValues(file.modinfo, 'parmtype')) {
        const [parameter = '', type = ''] = entry.split(':');
        this.parameters.push({ module: name, name: parameter, type });
      }
      this.offer('unload', `rmmod ${shellQuote(name)}`, `rmmod ${shellQuote(name)}; ${modules.loadCommand(name)}`);
    }

    const ids = subject.names.flatMap((name) => subject.loaded.deviceIds.get(name) ?? []).filter(Boolean);
    if (/pci_register_driver/.test(this.imports)) this.addCards(ids);
    const [isPlatform, isI2c] = [/platform_driver/, /i2c_(add|register)_driver/].map((call) => call.test(this.imports));
    if ((isPlatform || isI2c) && !this.addOverlays(built)) {
      const hasOwnDevice = subject.loaded.bindings.length > subject.bare.bindings.length;
      if (isI2c) this.addClients(ids);
      else if (!hasOwnDevice) this.addNode(ids);
    }

    for (let cpu = 1; cpu < Math.min(cpus, 4); cpu++) {
      const set = (state: number): string => `echo ${state} > /sys/devices/system/cpu/cpu${cpu}/online`;
      this.offer('cpu', set(0), `${set(0)}; ${set(1)}`);
    }
    if (/shrinker/.test(this.imports)) this.offer('memory', 'echo 2 > /proc/sys/vm/drop_caches');
    if (/\b(in|out)[bwl]\b/.test(this.imports)) this.offer('fault', ...faults('parport'));
    this.learn(subject.loaded);
  }

  /** Takes in what a machine has that the bare one lacks. */
  learn({ files, bindings, interrupts, gpioInputs, majors }: Survey): void {
    const { bare } = this.subject;
    for (const [path, mode] of files) {
      if (bare.files.has(path) || KERNELS_OWN.test(path) || this.files.some((file) => file.path === path)) continue;
      const simulated = /^\/sys\/kernel\/debug\/sim\/([^/]+)\/fault$/.exec(path)?.[1];
      if (simulated) this.offer('fault', ...faults(simulated));
      else this.files.push({ path, canRead: (mode & 0o444) !== 0, canWrite: (mode & 0o222) !== 0 });
    }
    for (const path of bindings.filter((binding) => !bare.bindings.includes(binding))) {
      const write = (file: string): string =>
        `echo ${shellQuote(basename(path))} > ${shellQuote(join(dirname(path), file))}`;
      this.offer('removal', write('unbind'), `${write('unbind')}; ${write('bind')}`);
    }
    for (const irq of interrupts.filter((line) => !bare.interrupts.includes(line))) {
      if (irq >= GPIO_INTERRUPTS.first && irq <= GPIO_INTERRUPTS.last) this.addLine(irq - GPIO_INTERRUPTS.first);
      else if (irq === KEYBOARD_INTERRUPT) this.offer('interrupt', 'key a', 'key enter', 'key ctrl+c', 'key -t Hello');
      else this.offer('interrupt', `irq ${irq}`);
    }
    for (const line of gpioInputs) this.addLine(line % FIRST_GPIO);
    for (const [major, name] of majors) {
      for (const minor of bare.majors.some(([known]) => known === major) ? [] : [0, 1]) {
        const command = `mknod /dev/${name.replace(/\W/g, '_')}${minor} c ${major} ${minor}`;
        if (!this.plugs.includes(command)) this.plugs.push(command);
      }
    }
  }

  /** How much the modules are likely to care for a kind of event. */
  weightOf(kind: string): number {
    if (kind === 'cpu') return /cpuhp|per_?cpu|_cpu|_on\b/.test(this.imports) ? 6 : 1;
    return kind === 'interrupt' ? 12 : 4;
  }

  private offer(kind: string, ...commands: string[]): void {
    this.events.set(kind, [...new Set([...(this.events.get(kind) ?? []), ...commands])]);
  }

  private addLine(line: number): void {
    this.offer('interrupt', `gpio pulse ${line}`, `gpio set ${line} 1`, `gpio set ${line} 0`);
  }

  private addCards(ids: DeviceId[]): void {
    const hex = (value: number | undefined, digits: number, any = 0): string =>
      (value === undefined || value >>> 0 === PCI_ANY_ID ? any : value).toString(16).padStart(digits, '0');
    const cards = ids.filter(({ vendor, class_mask }) => vendor || class_mask);
    for (const [index, card] of cards.slice(0, MOST_DEVICES).entries()) {
      const id = `${hex(card.vendor, 4, 0x1af4)}:${hex(card.device, 4, 0x7777)}`;
      const subsystem = `${hex(card.subvendor, 4)}:${hex(card.subdevice, 4)}`;
      const settings = [
        ...(subsystem === '0000:0000' ? [] : [`subsystem=${subsystem}`]),
        ...(card.class_mask ? [`class=${hex(card.class, 6)}`] : []),
        // Nothing says what the real card has, so this one has room for any driver's registers.
        ...(id === EDU ? [] : ['bar0=1M', 'bar1=64K', 'bar2=64K']),
      ];
      const add = ['pci add', id, ...settings].join(' ');
      const slot = `00:0${index + 1}.0`;
      this.plugs.push(add);
      this.offer('plug', add);
      this.offer('removal', `pci remove ${slot}`, `pci yank ${slot}`, `pci remove ${slot}; ${add}`);
      this.offer('fault', `pci freeze ${slot}`, ...SEVERITIES.map((severity) => `pci error ${slot} ${severity}`));
      // A handler ignores an interrupt unless a status register owns up to it.
      const raise = (bits: number): string =>
        `for at in 0 4 8 12 16 20 24 28 32 36; do pci poke ${slot} 0 $at ${bits}; done; irq ${17 + index}`;
      if (id !== EDU && /request\w*_irq/.test(this.imports)) this.offer('interrupt', raise(1), raise(3));
    }
  }

  private addOverlays(built: { path: string }[]): boolean {
    const overlays = [...new Set(built.map(({ path }) => dirname(path)))].flatMap((directory) =>
      readdirSync(directory)
        .filter((name) => name.endsWith('.dtbo'))
        .sort()
        .map((name) => join(directory, name)),
    );
    for (const path of overlays.slice(0, MOST_DEVICES)) {
      const [add, remove] = [`dtoverlay ${shellQuote(path)}`, `dtoverlay -r ${shellQuote(basename(path, '.dtbo'))}`];
      this.plugs.push(add);
      this.offer('removal', remove, `${remove}; ${add}`);
    }
    if (overlays.length > 0 && /i2c/.test(this.imports))
      this.offer('fault', ...Object.values(I2C_CHIPS).flatMap(faults));
    return overlays.length > 0;
  }

  private addNode(ids: DeviceId[]): void {
    const { compatible } = ids.find((id) => id.compatible) ?? {};
    // A driver with no table goes by its own name.
    const drivers = [...this.subject.loaded.files.keys()].filter((path) => !this.subject.bare.files.has(path));
    const own = drivers.map((path) => /^\/sys\/bus\/platform\/drivers\/([^/]+)/.exec(path)?.[1]).find(Boolean);
    const name = ids.find((id) => id.name)?.name ?? own ?? 'device';
    const blob = shellQuote(escaped(overlayFor(name, compatible ?? name, NODE_INTERRUPT)));
    this.plugs.push(`echo torture > ${OVERLAYS}/add; syscall write ${OVERLAYS}/torture/dtbo ${blob}`);
    this.offer('removal', 'dtoverlay -r torture');
    this.gaps.push(
      `${name} got a device with only an interrupt: for any other, build an overlay (.dtbo) beside the module`,
    );
  }

  private addClients(ids: DeviceId[]): void {
    const name = ids.find((id) => id.name)?.name ?? ids.find((id) => id.compatible)?.compatible?.replace(/.*,/, '');
    for (const [address, chip] of name ? Object.entries(I2C_CHIPS) : []) {
      this.plugs.push(`echo ${shellQuote(`${name} ${address}`)} > ${I2C_BUS}/new_device`);
      this.offer('removal', `echo ${address} > ${I2C_BUS}/delete_device`);
      this.offer('fault', ...faults(chip));
    }
  }
}

function faults(device: string): string[] {
  const file = shellQuote(`/sys/kernel/debug/sim/${device}/fault`);
  return ['dead', 'dead after 2', 'dead times 1', 'noirq times 1'].map((fault) => `echo ${fault} > ${file}`);
}
