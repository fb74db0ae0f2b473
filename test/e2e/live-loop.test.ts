// What surrounds a module while it is being written: the watcher, the trace, the debugger, the editor and the library.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import inspector from 'node:inspector';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { AnyMap, generatedPositionFor } from '@jridgewell/trace-mapping';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { boot } from '../../src/emulator/index.ts';
import { build } from '../../src/kbuild/index.ts';
import { run, tkemu } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

let directory;
beforeAll(async () => {
  directory = await kernel();
});

/** A directory with ./kernel, and a ./mymod that `new` has made. */
async function workspace(...targets) {
  const cwd = scratch();
  symlinkSync(directory, join(cwd, 'kernel'));
  const { diagnostics } = await build({ cwd, directory, variables: { M: 'mymod' }, targets: ['new', ...targets] });
  expect(diagnostics).toEqual([]);
  return cwd;
}

it('--watch reloads what changed and its users, and keeps the old module after a compile error', async () => {
  const talker = (name, rest) =>
    moduleSource(`function init() { pr_info('${name} in\\n'); return 0; }
function exit() { pr_info('${name} out\\n'); }\n${rest}`);
  const base = (value) => talker('base', `export function get(): number { return ${value}; }\nEXPORT_SYMBOL(get);`);
  const cwd = scratch({
    'm/Kbuild': 'obj-m := user.o base.o apart.o\n',
    'm/base.ts': base(1),
    'm/user.ts': talker('user', "import { get } from './base';\npr_info('got %d\\n', get());"),
    'm/apart.ts': talker('apart', ''),
  });
  const args = [join(repository, 'bin/tkemu.js'), '-C', directory, '--watch', 'M=m', '-c', 'echo ready >&2'];
  const child = spawn(process.execPath, args, { cwd });
  onTestFinished(() => void child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const upTo = async (text) => {
    await expect.poll(() => output, { timeout: 60_000 }).toContain(text);
    const said = output.replace(/^\[.*?\] /gm, '');
    output = '';
    return said;
  };

  expect(await upTo('ready\n')).toMatch(/base in\ngot 1\nuser in\napart in\ntkemu: loaded base, user, apart\nready\n$/);
  writeFiles(cwd, { 'm/base.ts': base(2) });
  expect(await upTo('ready\n')).toBe('user out\nbase out\nbase in\ngot 2\nuser in\ntkemu: loaded base, user\nready\n');
  writeFiles(cwd, { 'm/base.ts': base("'three'") });
  expect(await upTo('nothing was reloaded')).toMatch(/^m\/base\.ts:3:\d+: error/);
  child.stdin.write('lsmod; rmmod user; echo done\n');
  expect(await upTo('done\n')).toMatch(/^base +\d+ +1 user$/m);
  writeFiles(cwd, { 'm/base.ts': base(4) });
  expect(await upTo('ready\n')).toMatch(/base out\nbase in\ngot 4\nuser in\ntkemu: loaded base, user\nready\n$/);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it('--trace records tasks, interrupts, locks and allocations, and changes nothing', () => {
  const cwd = scratch();
  const args = ['-C', directory, '-c', 'modprobe -a consumer heartbeat; sleep 2; modprobe -r consumer'];
  expect(tkemu([...args, '--trace', 'out.json'], { cwd })).toEqual(tkemu(args));
  const events = JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8')).traceEvents;
  const named = (cat, name) => events.filter((event) => event.cat === cat && event.name.includes(name));

  expect(named('task', 'consumer')[0]).toMatchObject({ ph: 'X', args: { pid: expect.any(Number) } });
  expect(named('softirq', 'heartbeat_tick')[0].ts / 1e6).toBeCloseTo(1, 1);
  const [taken, released] = named('lock', 'producer_lock');
  expect([taken.ph, released.ph, released.id2, released.pid]).toEqual(['b', 'e', taken.id2, taken.pid]);
  const items = named('memory', 'kmalloc').filter(({ args }) => args?.at.includes('producer.ts'));
  expect(items.length).toBeGreaterThan(15);
  expect(items.filter(({ args }) => args.unfinished || args.size !== 4)).toEqual([]);
  expect(named('log', 'heartbeat: beat 1')).toHaveLength(1);
  const cpus = events.filter(({ name }) => name === 'process_name').map(({ args }) => args.name);
  expect(cpus.sort()).toEqual(['CPU 0', 'CPU 1', 'CPU 2', 'CPU 3', 'Log']);
});

it("stops at a breakpoint set in an installed module's .ts file", async () => {
  const cwd = await workspace();
  const source =
    'function init() {\n  const answer: number = Number(KBUILD_MODNAME.length);\n  pr_info("%d\\n", answer);\n  return 0;\n}';
  writeFiles(cwd, { 'mymod/mymod.ts': moduleSource(source) });
  await build({ cwd, directory, variables: { M: 'mymod', INSTALL_MOD_PATH: 'root' }, targets: ['modules_install'] });
  const url = pathToFileURL(join(cwd, 'mymod/mymod.ts')).href;
  const mock = vi.spyOn(process, 'cwd').mockReturnValue(cwd);
  inspector.open(0, '127.0.0.1');
  const session = new inspector.Session();
  session.connect();
  onTestFinished(() => {
    session.disconnect();
    inspector.close();
    mock.mockRestore();
  });

  // As a debugger does: it finds the file in a script's map, and sets the breakpoint where that line went.
  session.on('Debugger.scriptParsed', ({ params: { scriptId, url: name, sourceMapURL } }) => {
    if (!name.endsWith('/mymod')) return;
    const map = new AnyMap(Buffer.from(sourceMapURL.split(',')[1], 'base64').toString());
    const { line, column } = generatedPositionFor(map, { source: url, line: 3, column: 2 });
    session.post('Debugger.setBreakpoint', { location: { scriptId, lineNumber: line - 1, columnNumber: column } });
  });
  const stops = [];
  session.on('Debugger.paused', ({ params: { callFrames } }) => {
    const [{ callFrameId, functionName }] = callFrames;
    session.post('Debugger.evaluateOnCallFrame', { callFrameId, expression: 'answer' }, (_, { result }) =>
      stops.push([functionName, result.value]),
    );
    session.post('Debugger.resume');
  });
  session.post('Debugger.enable');

  const machine = await boot({ cwd, directory, root: 'root' });
  expect(await machine.run('modprobe mymod')).toMatchObject({ status: 0, reports: [] });
  expect(stops).toEqual([['init', 5]]);
});

it('gives an editor the headers and the CONFIG_ constants, with their comments', async () => {
  const cwd = await workspace();
  const tsc = (...args) =>
    run(process.execPath, [join(repository, 'node_modules/typescript/bin/tsc'), '-p', 'mymod', ...args], { cwd });
  const use =
    "import { GFP_KERNEL, kmalloc } from 'linux/slab';\nif (IS_ENABLED(CONFIG_KASAN)) kmalloc(CONFIG_HZ, GFP_KERNEL);\n";
  writeFiles(cwd, { 'mymod/more.ts': use });
  const { status, stdout } = tsc('--listFiles');
  expect(status, stdout).toBe(0);
  const seen = stdout
    .trim()
    .split('\n')
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
  for (const name of ['function kmalloc\\(', 'function KUNIT_FAIL\\(', 'const CONFIG_KASAN:']) {
    expect(new RegExp(`\\*/\\s+(export )?declare ${name}`).test(seen), `a comment on ${name}`).toBe(true);
  }

  writeFiles(cwd, { 'mymod/more.ts': use.replace('CONFIG_HZ', 'CONFIG_HERTZ') });
  expect(tsc().stdout).toMatch(/more\.ts.*Cannot find name 'CONFIG_HERTZ'/);
});

it('runs the vitest example of docs/emulator.md', async () => {
  const cwd = await workspace('all');
  const [, example] = /## From a test[\s\S]*?```ts\n([\s\S]*?)```/.exec(
    readFileSync(join(repository, 'docs/emulator.md'), 'utf8'),
  );
  writeFiles(cwd, { 'example.test.ts': example });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(repository, join(cwd, 'node_modules/tkbuild'));
  symlinkSync(join(repository, 'node_modules/vitest'), join(cwd, 'node_modules/vitest'));
  const args = ['node_modules/vitest/vitest.mjs', 'run', 'example.test.ts', '--reporter=json', '--testTimeout=60000'];
  const { stdout } = run(process.execPath, args, { cwd });
  expect(JSON.parse(stdout), stdout).toMatchObject({ success: true, numPassedTests: 3 });
});
