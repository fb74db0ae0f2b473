// A lost update of a register is reported, and no other way of sharing one is.
import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

const locked = (code) => `spin_lock(lock); ${code}; spin_unlock(lock)`;
const WRAPPERS = 'const get = () => ioread32(reg), put = (value: number) => iowrite32(value, reg)';

/** What each of two calls does with its own `bit`, which is 1 or 2. The register begins as 0x30. */
const LOSES = {
  sets: 'writel(readl(reg) | bit, reg)',
  clears: 'const old = readb(reg); writeb(old & ~(bit << 4), reg)',
  in_steps: `${WRAPPERS}; let value = get(); value &= 0xff; value |= bit; put(value >>> 0)`,
  counts: 'writel(readl(reg) + 1, reg)',
  wide: 'writeq(readq(reg) | BigInt(bit), reg)',
  against_a_store: 'if (bit === 1) writel(readl(reg) | 1, reg); else writeb(0, reg)',
  two_sections: `${locked('const old = readl(reg)')}; ${locked('writel(old | bit, reg)')}`,
};

const KEEPS = {
  locked: locked('writel(readl(reg) | bit, reg)'),
  own_bytes: 'writeb(readb(reg + bit) | 1, reg + bit)',
  acknowledges: 'const status = readl(reg); writel(status & (bit << 4), reg); writel(readl(reg), reg)',
  acknowledges_the_rest: 'if (bit === 1) writel(readl(reg) & ~0x10, reg); else writel(0xff, reg)',
  doorbell: 'writel(bit, reg); readl(reg); writel(bit | 4, reg)',
  command_after_status: `${WRAPPERS}; while (get() & 0x80) cpu_relax(); put(bit | 0x40)`,
  copies_another: 'readl(reg); writel(readl(reg + 4) | bit, reg)',
  status_read: 'if (bit === 1) writel(readl(reg) | 1, reg); else pr_info("%x\\n", readl(reg) | 8)',
  excused: 'data_race(writel(readl(reg) | bit, reg))',
};

const driver = (code) => `let reg = 0; const lock = DEFINE_SPINLOCK('lock');
  function update(bit: number) {
    ${code};
  }
  const dev: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'd', fops: { unlocked_ioctl: (_f, _c, bit) => (update(bit), 0) } };
  module_pci_driver({ name: 'd', id_table: [PCI_DEVICE(0x1af4, 0x7777)], remove: () => misc_deregister(dev), probe(pdev) {
    if (pcim_enable_device(pdev)) return -EIO;
    reg = pcim_iomap(pdev, 0, 0) + 0x10;
    writel(0x30, reg);
    return misc_register(dev);
  } });`;

let modules;
beforeAll(async () => {
  const all = Object.entries({ ...LOSES, ...KEEPS });
  modules = await buildModules(Object.fromEntries(all.map(([name, code]) => [name, driver(code)])));
});

async function* runs(name, seeds) {
  for (let seed = 1; seed <= seeds; seed++) {
    const machine = await modules.boot({ seed, memory: 32 << 20, commandLine: 'nmi_watchdog=0' });
    const calls = 'ioctl /dev/d 1 1 & ioctl /dev/d 1 2 & wait';
    const result = await machine.run(`insmod ${name}.ko; pci add 1af4:7777; ${calls}; pci peek 1.0 0 0x10`);
    machine.dispose();
    expect(result.status).toBe(0);
    yield result;
  }
}

it.each(Object.keys(LOSES))('reports a lost update: %s', async (name) => {
  let text: string | undefined;
  for await (const { reports } of runs(name, 100)) {
    text = reports[0]?.text;
    if (text) break;
  }
  expect(text).toMatch(/The race is on the register at offset 0x10 of BAR 0 of 0000:00:01\.0/);
  expect(text).toMatch(new RegExp(`An update is lost: ${name}.ts:3 read 0x30, ${name}.ts:3 then wrote`));
  expect(text).toMatch(name === 'two_sections' ? /Fix: take the spinlock \(lock\) before the read/ : /Fix: hold one/);
});

it('reports on exactly the schedules that leave the wrong value', async () => {
  for await (const { reports, stdout } of runs('sets', 40)) expect(reports.length > 0).toBe(!/33$/m.test(stdout));
});

it.each(Object.keys(KEEPS))('is silent on %s', async (name) => {
  for await (const { reports } of runs(name, 30)) expect(reports).toEqual([]);
});
