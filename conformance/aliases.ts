// MODULE_DEVICE_TABLE against Linux's own modpost. The PCI tables are read out of Debian's compiled drivers and built
// as modules of ours, which must then have the aliases that the originals have.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readModuleList } from '../src/formats/module-index.ts';
import { buildModules } from '../test/support/kernel.ts';
import { linuxImage } from './references.ts';
import type { Suite } from './suite.ts';

const DRIVERS = /drivers\/(ata|net\/ethernet|nvme|scsi|usb\/host)\//;
/** The first fields of x86-64's `struct pci_device_id`, each a u32, and the size of the whole. */
const FIELDS = ['vendor', 'device', 'subvendor', 'subdevice', 'class', 'class_mask'];
const ENTRY_SIZE = 40;

export const run: Suite = async function* ({ quick }) {
  const { modules, modulesOrder } = linuxImage();
  const paths = readModuleList(readFileSync(modulesOrder, 'utf8')).filter((path) => DRIVERS.test(path));
  const scratch = mkdtempSync(join(tmpdir(), 'tkbuild-aliases-'));
  const drivers = paths.slice(0, quick ? 10 : undefined).flatMap((path) => {
    const file = join(scratch, 'driver.ko');
    writeFileSync(file, execFileSync('xz', ['-dc', join(modules, `${path}.xz`)], { maxBuffer: 1 << 28 }));
    const tables = pciTables(file);
    return tables.length > 0 ? [{ path, tables, aliases: pciAliases(file) }] : [];
  });
  rmSync(scratch, { recursive: true });

  const source = (tables: object[][]): string =>
    tables.map((table) => `MODULE_DEVICE_TABLE('pci', ${JSON.stringify(table)});`).join('\n');
  const { directory } = await buildModules(
    Object.fromEntries(drivers.map(({ tables }, i) => [`m${i}`, source(tables)])),
  );
  const failures = drivers.flatMap(({ path, aliases }, i) => {
    const ours = pciAliases(join(directory, `m${i}.ko`));
    const odd = [...aliases, ...ours].find((alias) => aliases.has(alias) !== ours.has(alias));
    return odd ? [`${path}: only ${ours.has(odd) ? 'ours' : "Linux's"} has ${odd}`] : [];
  });
  const total = drivers.reduce((sum, { aliases }) => sum + aliases.size, 0);
  yield { name: `Debian's drivers whose PCI aliases (${total} in all) equal ours`, compared: drivers.length, failures };
};

function pciAliases(file: string): Set<string> {
  const aliases = execFileSync('modinfo', ['-F', 'alias', file], { encoding: 'utf8' }).split('\n');
  return new Set(aliases.filter((alias) => alias.startsWith('pci:')));
}

function pciTables(file: string): object[][] {
  const bytes = readFileSync(file);
  const listing = execFileSync('readelf', ['-SsW', file], { encoding: 'utf8', maxBuffer: 1 << 28 });
  const symbols = listing.matchAll(
    /: ([\da-f]{16}) +(\w+) OBJECT .* (\d+) __mod_(?:pci__\w+_device_table|device_table__pci__\w+)$/gm,
  );
  return [...symbols].map(([, value, size, section]) => {
    const sectionOffset = new RegExp(`\\[ *${section}\\] .* [\\da-f]{16} ([\\da-f]+) `).exec(listing)?.[1];
    const start = Number(`0x${sectionOffset}`) + Number(`0x${value}`);
    return Array.from({ length: Number(size) / ENTRY_SIZE }, (_, entry) =>
      Object.fromEntries(FIELDS.map((field, i) => [field, bytes.readUInt32LE(start + entry * ENTRY_SIZE + 4 * i)])),
    );
  });
}
