// I2C, input devices, firmware, and the DMA calls that the manual's example leaves out.
import { expect, it } from 'vitest';
import { scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { tkemuHere } from '../../support/tkemu.ts';
import { bench } from './bench.ts';

const { run, attempt, sweep } = await bench({
  'Kbuild.extra': 'dtb-y += sensor.dtbo\n',
  'sensor.dtso':
    '/dts-v1/; /plugin/; &i2c1 { #size-cells = <0>; sensor@48 { compatible = "acme,heat"; reg = <0x48>; interrupts = <33>; }; };',
  heat: `module_i2c_driver({ driver: { name: 'heat', of_match_table: [{ compatible: 'acme,heat', data: 7 }] },
      async probe(client) { say(dev_name(client.dev), client.name, client.irq, i2c_get_match_data(client), await i2c_smbus_read_word_swapped(client, 3)); return 0; },
      remove: (client) => say('remove', client.addr) });`,
  eeprom: `async function use(client: i2c_client, page: Ptr) {
      say(await i2c_smbus_write_i2c_block_data(client, 6, 4, Uint8Array.of(1, 2, 3, 4)), await i2c_smbus_read_byte_data(client, 6));
      await msleep(5);
      const messages = [{ addr: 0x50, flags: 0, len: 1, buf: Uint8Array.of(0) }, { addr: 0x50, flags: I2C_M_RD, len: 9, buf: page }];
      say(await i2c_transfer(client.adapter, messages, 2), read_bytes(page, 9));
    }
    async function init() {
      const page = kzalloc(9, GFP_KERNEL);
      const adapter = i2c_get_adapter(1);
      if (adapter && page) {
        const client = await i2c_new_client_device(adapter, I2C_BOARD_INFO('rom', 0x50));
        if (!IS_ERR(client)) await use(client, page);
        await i2c_unregister_device(client);
      }
      i2c_put_adapter(adapter);
      kfree(page);
      return 0;
    }`,
  own_bus: `let last = 0;
    const chip: sim_device = { name: 'latch', i2c_address: 0x20, i2c_write(byte) { last = byte; return byte !== 0xff; }, i2c_read: () => last };
    const adapter: i2c_adapter = { name: 'mine', dev: {}, algo: { functionality: () => I2C_FUNC_I2C,
      master_xfer(_adapter, messages, count) { say('xfer', messages[0].addr); return count; } } };
    async function init() { return sim_device_register(chip) || (await i2c_add_adapter(adapter)); }
    async function exit() { await i2c_del_adapter(adapter); sim_device_unregister(chip); }`,
  pad: `let pad: input_dev;
    const key = module_param_cb('key', { set(text) { input_report_key(pad, KEY_A, parseInt(text ?? '')); input_report_abs(pad, ABS_X, 5); input_sync(pad); return 0; } }, NULL, 0o200);
    async function init() {
      const input = input_allocate_device();
      if (!input) return -ENOMEM;
      pad = Object.assign(input, { name: 'pad', open() { say('open'); return 0; }, close: () => say('close') });
      pad.id.bustype = BUS_VIRTUAL;
      for (const type of [EV_KEY, EV_REP]) set_bit(type, pad.evbit);
      set_bit(KEY_A, pad.keybit);
      input_set_abs_params(pad, ABS_X, 0, 9, 0, 0);
      const error = await input_register_device(pad);
      if (error) input_free_device(pad);
      return error;
    }
    const exit = () => input_unregister_device(pad);`,
  hoarder: `const init = () => request_firmware({ value: null }, 'a/b.bin', NULL);`,
  loader: `const name = module_param('name', 'charp', 'a/b.bin', 0);
    function show(loaded: firmware | null, label: string) {
      if (loaded) say(label, loaded.size, read_bytes(loaded.data + loaded.size - 2, 2));
      release_firmware(loaded);
    }
    async function init() {
      const out = { value: null as firmware | null };
      const error = await request_firmware(out, name.value || '', NULL);
      show(out.value, 'now');
      return error || request_firmware_nowait(THIS_MODULE, FW_ACTION_UEVENT, name.value || '', NULL, GFP_KERNEL, 'later', show);
    }`,
  lists: `const dev: device = { init_name: 'master', release() {} };
    function copy(table: sg_table, pieces: Ptr[]) {
      for (const [index, sg] of for_each_sg(table.sgl, 2).entries()) sg_set_buf(sg, pieces[index], 2);
      sg_copy_from_buffer(table.sgl, 2, pieces[2], 4);
      if (dma_set_mask(dev, DMA_BIT_MASK(24)) || dma_map_sgtable(dev, table, DMA_BIDIRECTIONAL, 0)) return;
      for (const sg of for_each_sg(table.sgl, table.nents)) {
        say(sg_dma_address(sg) < 1 << 24);
        sim_dma_write(dev, sg_dma_address(sg), sim_dma_read(dev, sg_dma_address(sg), sg_dma_len(sg))?.reverse() ?? new Uint8Array());
      }
      dma_unmap_sgtable(dev, table, DMA_BIDIRECTIONAL, 0);
      sg_copy_to_buffer(table.sgl, 2, pieces[2], 4);
      say(read_string(pieces[2]), dma_set_mask(dev, DMA_BIT_MASK(16)));
    }
    function init() {
      const table = { sgl: NULL, nents: 0, orig_nents: 0 };
      const pieces = [kmalloc(2, GFP_KERNEL), kmalloc(2, GFP_KERNEL), kstrdup('abcd', GFP_KERNEL)];
      if (sg_alloc_table(table, 2, GFP_KERNEL) === 0 && pieces.every(Boolean)) copy(table, pieces);
      sg_free_table(table);
      for (const piece of pieces) kfree(piece);
      return 0;
    }`,
});

const I2C = 'modprobe i2c-core';
const FIRMWARE = `insmod '${await kernel()}/src/kernel/drivers/firmware/firmware_class.ko'`;

it('says which module to load first', async () => {
  const { log, stderr } = await attempt('! insmod heat.ko; ! i2cget 1 0x48');
  expect([log.at(-1), stderr]).toEqual([
    expect.stringContaining('it depends on i2c_core: load that first'),
    expect.stringContaining('modprobe i2c-core'),
  ]);
});

it.for([`${I2C}; dtoverlay sensor.dtbo`, `dtoverlay sensor.dtbo; ${I2C}`])(
  'makes a client of a node: %s',
  async (setUp) => {
    const { said, lines } =
      await run(`${setUp}; insmod heat.ko; i2cdetect -y 1 | grep '^[45]0'; ! i2cget 1 0x48; i2cget -f 1 0x48 0 w
    dtoverlay -r; rmmod heat i2c_core; ! ls /sys/bus/i2c; ${I2C}`);
    expect(said).toEqual(['1-0048 heat 33 7 20480', 'remove 72']);
    expect(lines).toEqual([`40: ${'-- '.repeat(8)}UU ${'-- '.repeat(7)}`, `50: 50 ${'-- '.repeat(15)}`, '0x0019']);
  },
);

it('has an EEPROM that wraps within a page, and is busy after a write', async () => {
  const { said, lines } = await run(`${I2C}; insmod eeprom.ko; i2cdump 1 0x50 | grep ^00`);
  expect(said).toEqual(['0 -6', '2 3,4,255,255,255,255,1,2,255']);
  expect(lines).toEqual([`00: 03 04 ff ff ff ff 01 02${' ff'.repeat(8)}    ??....??........`]);
});

it('has a sensor with limits, that can be stopped and broken', async () => {
  const { lines } =
    await run(`${I2C}; cd /sys/kernel/debug/sim/lm75; for t in 80500 76000 74000; do echo $t > temperature; cat alert; done
    ! echo 200000 > temperature; i2cset 1 0x48 1 1; echo 0 > temperature; i2cget 1 0x48 0; ! i2cset 1 0x48 0 1
    echo dead times 1 > fault; ! i2cget 1 0x48 1; i2cget 1 0x48 1`);
  expect(lines).toEqual(['1', '1', '0', '0x4a', '0x01']);
});

it("takes a module's own chip, and its own adapter", async () => {
  const { lines, said } =
    await run(`${I2C}; insmod own_bus.ko; insmod heat.ko; i2cset 1 0x20 0x33; i2cget 1 0x20; ! i2cset 1 0x20 0xff
    cd /sys/bus/i2c/devices/i2c-2; ! echo heat > new_device; echo heat 0x11 > new_device; ! echo heat 0x11 > new_device; cd /; rmmod own_bus`);
  expect([lines, said]).toEqual([['0x33'], ['xfer 17', '2-0011 heat 0 0 0', 'remove 17']]);
});

it('passes on what is new, repeats a key that is held, and lets go of it at the end', async () => {
  const press = (value) => `echo ${value} > /sys/module/pad/parameters/key`;
  const { lines, said } =
    await run(`modprobe input-core; insmod pad.ko; cat /proc/bus/input/devices | grep '^[ISB]'; cat /sys/class/input/input0/event0/dev; exec 3< /dev/input/event0
    ${press(1)}; ${press(1)}; sleep 300ms; rmmod pad; evtest -c 9 <&3 | cut -d , -f 3- | grep code; ! cat <&3; exec 3<&-; rmmod input_core`);
  expect(lines).toEqual([
    ...[
      'I: Bus=0006 Vendor=0000 Product=0000 Version=0000',
      'S: Sysfs=/devices/virtual/input/input0',
      'B: EV=10000b',
      'B: KEY=40000000',
      'B: ABS=1',
      '13:64',
    ],
    ...[
      ' code 30 (KEY_A), value 1',
      ' code 0 (ABS_X), value 5',
      ...[2, 2, 0].map((value) => ` code 30 (KEY_A), value ${value}`),
    ],
  ]);
  expect(said).toEqual(['open', 'close']);
});

it('loads firmware from the sandbox, byte for byte', async () => {
  const big = Buffer.concat([Buffer.alloc(70_000), Buffer.of(0xff, 0)]);
  const root = scratch({
    'lib/firmware/a/b.bin': 'old',
    'lib/firmware/updates/a/b.bin': big,
    'lib/firmware/empty': '',
    'lib/other': 'x',
  });
  const { said, log } = await run(
    `${FIRMWARE}; insmod loader.ko; sleep 1; rmmod loader; for n in none empty ../other a; do ! insmod loader.ko name=$n; done`,
    { root },
  );
  expect(said).toEqual(['now 70002 255,0', 'later 70002 255,0']);
  expect(log.flatMap((line) => /Direct firmware load for (.*)/.exec(line)?.[1] ?? [])).toEqual(
    [
      ['none', -2],
      ['empty', -22],
      ['../other', -22],
      ['a', -2],
    ].map(([name, error]) => `${name} failed with error ${error}`),
  );
  expect((await attempt(`${FIRMWARE}; insmod hoarder.ko; rmmod hoarder`, { root })).titles).toEqual([
    'BUG: module hoarder was unloaded with firmware a/b.bin loaded',
  ]);
  expect(await sweep(`${FIRMWARE}; insmod loader.ko; sleep 1; rmmod loader; rmmod firmware_class`, { root })).toEqual([
    'request_firmware',
    'request_firmware_nowait',
  ]);
});

it("gives a search no cause to warn of the kernel's own modules", async () => {
  const { status, stderr } = await tkemuHere(
    "tkemu -j 1 --explore 1 -c 'modprobe i2c-core; modprobe input-core'",
    '-C',
    await kernel(),
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

it('maps a list within the mask', async () => {
  expect((await run('insmod lists.ko; rmmod lists')).said).toEqual(['true', 'true', 'badc -5']);
});

it.for([
  [
    `${I2C}; insmod eeprom.ko; rmmod eeprom`,
    'i2c_new_client_device i2c_smbus_write_i2c_block_data i2c_smbus_read_byte_data i2c_transfer',
  ],
  ['modprobe input-core; insmod pad.ko; rmmod pad', 'input_register_device'],
  ['insmod lists.ko; rmmod lists', 'dma_set_mask dma_map_sg'],
])('fails each call of %s in a sweep', async ([script, calls]) => {
  expect((await sweep(script)).join(' ')).toBe(calls);
});
