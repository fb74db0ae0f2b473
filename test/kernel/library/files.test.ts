// What user space sees of the library, and what the sweep makes fail.
import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

let modules;
beforeAll(async () => {
  modules = await buildModules({
    knobs: `const level = { value: 1 }, pair = static_alloc(array(s32, 2), 'pair'), name = { value: 'none' }, on = { value: false };
      const text = static_alloc(char(4), 'text'), big = { value: 0n };
      async function announce(table: ctl_table, write: number, buffer: Ptr, lenp: { value: number }, ppos: Offset) {
        await msleep(1);
        const error = proc_dointvec_minmax(table, write, buffer, lenp, ppos);
        if (write) pr_info('level %d\\n', level.value);
        return error;
      }
      let headers: (ctl_table_header | null)[] = [];
      function init() {
        headers = [
          register_sysctl('dev/demo', [
            { procname: 'level', data: level, mode: 0o644, proc_handler: announce, extra1: SYSCTL_ZERO, extra2: { value: 20 } },
            { procname: 'pair', data: pair, maxlen: 8, mode: 0o644, proc_handler: proc_dointvec },
            { procname: 'name', data: name, maxlen: 8, mode: 0o644, proc_handler: proc_dostring },
            { procname: 'text', data: text, maxlen: 4, mode: 0o644, proc_handler: proc_dostring },
            { procname: 'big', data: big, mode: 0o644, proc_handler: proc_doulongvec_minmax },
          ]),
          register_sysctl('dev/demo', [{ procname: 'fixed', data: on, mode: 0o444, proc_handler: proc_dobool }]),
          register_sysctl('kernel', [{ procname: 'demo', data: on, mode: 0o644, proc_handler: proc_dobool }]),
        ];
        return 0;
      }
      function exit() { for (const header of headers) unregister_sysctl_table(header); }`,
    pipes: `const bytes = DEFINE_KFIFO('bytes', u8, 8), layout = STRUCT_KFIFO_REC_1(16), records = layout.at(static_alloc(layout, 'records'));
      const ops = (fifo: Kfifo): proc_ops => ({
        proc_read(_file, to, count) { const copied = { value: 0 }; return kfifo_to_user(fifo, to, count, copied) || copied.value; },
        proc_write(_file, from, count) { const copied = { value: 0 }; return kfifo_from_user(fifo, from, count, copied) || copied.value || -ENOSPC; },
      });
      function proc_write(_file: file, from: UserPtr, count: number) {
        const number = { value: 0n }, error = kstrtoull_from_user(from, count, 0, number);
        pr_info('%d %llu\\n', error, number.value);
        return error || count;
      }
      function init() {
        INIT_KFIFO(records);
        const folder = proc_mkdir('pipes', null);
        proc_create('bytes', 0o666, folder, ops(bytes));
        proc_create('records', 0o666, folder, ops(records));
        proc_create('number', 0o200, folder, { proc_write });
        return 0;
      }
      function exit() { remove_proc_subtree('pipes', null); }`,
    speaker: `const chain = BLOCKING_NOTIFIER_HEAD('chain');
      export function subscribe(block: notifier_block): Promise<number> { return blocking_notifier_chain_register(chain, block); }
      EXPORT_SYMBOL(subscribe);
      module_param_cb('speak', { set: async () => notifier_to_errno(await blocking_notifier_call_chain(chain, 0, null)) }, 0o200);
      const init = () => 0;`,
    listener: `import { subscribe } from './speaker';
      function hear() { pr_info('heard %d\\n', kmalloc(8, GFP_KERNEL) !== NULL); return NOTIFY_OK; }
      const init = () => subscribe({ notifier_call: hear });`,
    versioned: `const dev = struct('dev', {
        timer: hrtimer, bits: DECLARE_BITMAP(70), table: DECLARE_HASHTABLE(3),
        ring: DECLARE_KFIFO(u32, 8), far: DECLARE_KFIFO_PTR(u32), lines: STRUCT_KFIFO_REC_1(16),
      });
      export function ring_of(p: Ptr<typeof dev>): Kfifo { return dev.at(p).ring; }
      EXPORT_SYMBOL(ring_of);
      function init() { pr_info('%s\\n', Object.values(dev.offsets).join()); return 0; }`,
    fallible: `const xa = DEFINE_XARRAY_ALLOC('xa'), ids = DEFINE_IDA('ids'), map = DEFINE_IDR('map'), queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      async function init() {
        const header = register_sysctl('demo', []), wait = DEFINE_WAIT('wait');
        const results = [
          header ? 0 : -ENOMEM,
          xa_err(xa_store(xa, 5, {}, GFP_KERNEL)),
          xa_insert(xa, 6, {}, GFP_KERNEL),
          xa_alloc(xa, { value: 0 }, {}, xa_limit_31b, GFP_KERNEL),
          ida_alloc(ids, GFP_KERNEL),
          idr_alloc(map, {}, 0, 0, GFP_KERNEL),
          (await request_module('nothing')) === -ENOMEM ? -ENOMEM : 0,
          (await msleep_interruptible(4)) ? -EINTR : 0,
        ];
        prepare_to_wait(queue, wait, TASK_INTERRUPTIBLE);
        await schedule_timeout(1);
        finish_wait(queue, wait);
        pr_info('results %s\\n', [...results, signal_pending(current) ? -EINTR : 0].join());
        unregister_sysctl_table(header); xa_destroy(xa); ida_destroy(ids); idr_destroy(map);
        return 0;
      }`,
  });
});

it('reads and writes sysctl tables, and removes the directories that they made', async () => {
  const machine = await modules.boot();
  const at = '/proc/sys/dev/demo';
  const writes = { level: '0x10', pair: '3 -4', name: 'far too long', text: 'abcd', big: '18446744073709551615' };
  const script = Object.entries(writes).map(([file, text]) => `echo ${text} > ${at}/${file}; cat ${at}/${file}`);
  expect(
    await machine.run(`insmod knobs.ko; ${script.join(';')}; echo 7 > /proc/sys/kernel/demo; cat ${at}/fixed`),
  ).toMatchObject({
    stdout: '16\n3\t-4\nfar too\nabc\n18446744073709551615\n1\n',
    log: expect.arrayContaining(['level 16']),
    status: 0,
  });
  for (const wrong of ['21 > level', '-1 > level', 'x > level', '2147483648 > pair', '-1 > big'])
    expect((await machine.run(`echo ${wrong.replace('> ', `> ${at}/`)}`)).stderr).toContain('Invalid argument');
  expect((await machine.run(`echo 1 > ${at}/fixed`)).stderr).toContain('Permission denied');
  const { stdout, reports } = await machine.run(`cat ${at}/level; rmmod knobs; ls /proc/sys /proc/sys/kernel`);
  expect({ stdout, reports }).toEqual({
    stdout: expect.stringMatching(/^16\n(?!.*(dev|demo)).*osrelease/s),
    reports: [],
  });
});

it('copies FIFOs and numbers from and to user space', async () => {
  const { stdout, log, reports } = await (await modules.boot()).run(`insmod pipes.ko
    for word in first second; do echo $word > /proc/pipes/bytes; cat /proc/pipes/bytes; done
    echo one > /proc/pipes/records; echo three > /proc/pipes/records
    dd if=/proc/pipes/records bs=2 count=1; cat /proc/pipes/records
    echo 0xffffffffff > /proc/pipes/number; echo 12x > /proc/pipes/number`);
  expect({ stdout, log: log.slice(1), reports }).toEqual({
    stdout: 'first\nsecond\nonthree\n',
    log: ['0 1099511627775', '-22 0'],
    reports: [],
  });
});

it("runs a notifier as its own module's code, and takes it off when that module goes", async () => {
  const speak = 'echo 1 > /sys/module/speaker/parameters/speak';
  const machine = await modules.boot();
  const { log, reports } = await machine.run(
    `insmod speaker.ko; insmod listener.ko; ${speak}; rmmod listener; ${speak}`,
  );
  expect(log.filter((line) => line.startsWith('heard'))).toEqual(['heard 1']);
  expect(reports).toMatchObject([
    { title: 'BUG: module listener was unloaded with notifier hear on the chain chain' },
    { text: expect.stringContaining('listener is gone, but never freed 1 object') },
  ]);
});

it('lays out the containers as x86-64 does, and can version a struct that embeds them', async () => {
  const { log } = await (await modules.boot()).run('insmod versioned.ko');
  expect(log.at(-1)).toBe('0,64,80,144,200,224');
});

it('lets the sweep fail each call that can fail in Linux', async () => {
  const errors = [-12, -12, -12, -12, -12, -12, -12, -4, -4];
  for (const [index, error] of errors.entries()) {
    const machine = await modules.boot({ commandLine: `fail_module_call=${index + 1}` });
    const { log, reports } = await machine.run('insmod fallible.ko; rmmod fallible');
    expect(log).toContain(`results ${errors.map((_, at) => (at === index ? error : 0))}`);
    expect(reports).toEqual([]);
  }
});
