// The aliases that MODULE_DEVICE_TABLE gives a module: for each entry, a pattern that matches the modalias of just the
// devices that the entry matches.
import { fail } from '../../ground/diagnostic.ts';
import { type ConstantValue, constantValue } from './genksyms/constant-value.ts';
import type { BuildStatement } from './preprocess/build-statements.ts';
import type { Translation } from './translation.ts';

type Refuse = (problem: string, fix: string) => never;

const BUSES = ['pci', 'of', 'platform', 'i2c'];
const PCI_ANY_ID = 0xffffffff;
/** Each ID's field, and its prefix in an alias. */
const PCI_IDS = { vendor: 'v', device: 'd', subvendor: 'sv', subdevice: 'sd' };
/** Each byte of the class: its prefix, and how far it is shifted. */
const PCI_CLASS_BYTES = { bc: 16, sc: 8, i: 0 };
const USE_CONSTANTS =
  'the build reads it without running the module: use literals, PCI_DEVICE() and consts made of them';

export function deviceTableAliases(bus: string, { call }: BuildStatement, translation: Translation): string[] {
  const { source } = translation.entry;
  const [busArgument = call, argument] = call.arguments;
  if (!BUSES.includes(bus)) {
    fail(`MODULE_DEVICE_TABLE knows no bus '${bus}'`, {
      location: source.locate(busArgument),
      fix: `it knows ${BUSES.join(', ')}; for a bus of your own, use MODULE_ALIAS`,
    });
  }
  const location = source.locate(argument ?? call);
  const table = argument && argument.type !== 'SpreadElement' && constantValue(argument, source, translation);
  if (!Array.isArray(table))
    fail('argument 2 of MODULE_DEVICE_TABLE must be a constant array', { location, fix: USE_CONSTANTS });

  const aliases = table.flatMap((entry, index) => {
    const refuse: Refuse = (problem, fix) =>
      fail(`entry ${index + 1} of the device table ${problem}`, { location, fix });
    const isLast = index === table.length - 1;
    if (bus !== 'pci') return nameAliases(bus, entry, isLast, refuse);
    return pciAlias(numbersOf(entry, refuse), isLast, refuse) ?? [];
  });
  return [...new Set(aliases)];
}

/** For the buses that match by strings. There are none for the empty entry that may end a table. */
function nameAliases(bus: string, entry: ConstantValue, isLast: boolean, refuse: Refuse): string[] {
  const fields = objectOf(entry, refuse);
  const [name, compatible] = ['name', 'compatible'].map((field) => {
    const value = field in fields ? fields[field] : '';
    return typeof value === 'string' ? value : refuse(`has a ${field} that is not a constant string`, USE_CONSTANTS);
  });
  if (!name && !compatible) {
    if (isLast) return [];
    refuse(`has no ${bus === 'of' ? 'compatible' : 'name'}, so it ends the table`, 'give it one, or remove it');
  }
  if (bus !== 'of') return [`${bus}:${name}`];
  const alias = `of:N${name || '*'}T*${compatible && `C${compatible.replace(/\s/g, '_')}`}`;
  return [alias, `${alias}C*`];
}

function objectOf(entry: ConstantValue, refuse: Refuse): Record<string, ConstantValue> {
  if (typeof entry !== 'object' || entry === null || Array.isArray(entry))
    refuse('is not a constant object', USE_CONSTANTS);
  return entry;
}

/** Undefined for the empty entry that may end a table. */
function pciAlias(id: Record<string, number>, isLast: boolean, refuse: Refuse): string | undefined {
  if (!(id.vendor || id.subvendor || id.class_mask)) {
    if (isLast && !Object.values(id).some(Boolean)) return undefined;
    refuse(
      'has no vendor, subvendor or class_mask, so it ends the table',
      'give it one; PCI_ANY_ID matches any vendor',
    );
  }
  const ids = Object.entries(PCI_IDS).map(([field, prefix]) => {
    const value = id[field] ?? PCI_ANY_ID;
    if (value === PCI_ANY_ID) return `${prefix}*`;
    if (value > 0xffff) refuse(`has ${field} 0x${value.toString(16)}, which no device has`, 'an ID has 16 bits');
    return prefix + hex(value, 8);
  });
  const classes = Object.entries(PCI_CLASS_BYTES).map(([prefix, shift]) => {
    const mask = ((id.class_mask ?? 0) >>> shift) & 0xff;
    if (mask === 0xff) return prefix + hex(((id.class ?? 0) >>> shift) & 0xff, 2);
    if (mask !== 0) refuse('has a class_mask that no alias can express', 'make each of its bytes 00 or ff');
    return `${prefix}*`;
  });
  return `pci:${[...ids, ...classes].join('')}`.replace(/\*?$/, '*');
}

/** The fields that decide a match, as unsigned 32-bit numbers. */
function numbersOf(constant: ConstantValue, refuse: Refuse): Record<string, number> {
  const entry = objectOf(constant, refuse);
  const fields = [...Object.keys(PCI_IDS), 'class', 'class_mask'].filter((field) => field in entry);
  return Object.fromEntries(
    fields.map((field) => {
      const value = entry[field];
      const fits = typeof value === 'number' && (value >>> 0 === value || (value | 0) === value);
      return [
        field,
        fits ? value >>> 0 : refuse(`has a ${field} that is not a constant 32-bit integer`, USE_CONSTANTS),
      ];
    }),
  );
}

function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}
