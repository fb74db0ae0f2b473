import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { build } from '../../../src/kbuild/index.ts';
import { scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { moduleSource } from '../../support/module-source.ts';

const OTHER = `export async function elsewhere(): Promise<void> {}
export function plain(): void {}
export const remote = struct('remote', { id: u32, link: list_head });`;
const HEADER = `export const shared = struct('shared', { id: u32, link: list_head });
export async function inline_wait(): Promise<void> {}`;

const PRELUDE = `import { elsewhere, plain, remote } from './other';
import * as other from './other';
import { inline_wait, shared } from './shared.h';
import { msleep as nap } from 'linux/delay';
import * as delay from 'linux/delay';
const m = DEFINE_MUTEX('m'), head = LIST_HEAD('head'), done = DECLARE_COMPLETION('done');
const item = struct('item', { id: u32, big: u64, name: char(8), to: ptr, list: list_head, timer: timer_list, any: array(list_head, 2) });
const level = module_param('level', 'int', 0, 0), label = module_param('label', 'charp', 'x', 0);
const PREFIX = 'demo: ', FORMAT = PREFIX + '%d %d';
async function own() {}
const arrow = async () => {};
const take = () => mutex_lock(m);
const ops = { async slow() {}, quick() {} };
class Port { async drain() {} }
function say(format: string, ...args: unknown[]) { pr_info(PREFIX + format, ...args); }
/** @must_check */
function careful() { return 0; }
const handler = () => IRQ_HANDLED;`;

/** Each is the body of an async function, with the warning and the fix that it must give. */
const WRONG = [
  ['mutex_lock(m);', "'mutex_lock' blocks, but is not awaited.*write await mutex_lock"],
  ['return () => { msleep(1); };', 'not awaited.*make this function async'],
  ...['nap(1);', 'delay.msleep(1);', 'own();', 'arrow();', 'take();', 'ops.slow();', 'inline_wait();', 'elsewhere();']
    .concat(
      'other.elsewhere();',
      'p && msleep(1);',
      'p ? msleep(1) : 0;',
      'for (; p; msleep(1));',
      'const idle = own();',
    )
    .concat('const port = new Port(); port.drain();', '(async () => {})();', 'async function inner() {} inner();')
    .concat('return { async a() {}, b() { this.a(); } };', 'return (wait: () => Promise<void>) => { wait(); };')
    .concat("if (!request_threaded_irq(7, null, handler, 0, 'x', 0)) free_irq(7, 0);")
    .map((code) => [code, 'blocks, but is not awaited']),
  ['if (!wait_for_completion_timeout(done, 1)) return 1;', 'its promise is tested'],
  ['const left = wait_for_completion_timeout(done, 1); if (!left) return 1;', 'its promise is tested'],
  ["copy_to_user(p, 'a', 1);", "ignoring the result of 'copy_to_user'.*void before the call"],
  ['await mutex_lock_interruptible(m);', 'ignoring the result.*void before the await'],
  ['krealloc(p, 8, GFP_KERNEL);', 'keep the new address'],
  ['let err = 0; const made = kmalloc(8, GFP_KERNEL); if (!made) return err;', "'err' holds no error.*return -ENOMEM"],
  [
    "const ret = careful(); if (ret < 0) return ret; const cls = class_create('c'); if (IS_ERR(cls)) { kfree(p); return ret; }",
    'holds no error.*return PTR_ERR\\(cls\\)',
  ],
  ['const made = own(); if (IS_ERR(made)) return 1;', 'its promise is tested'],
  ['let made; made = own(); if (!IS_ERR_OR_NULL(made)) return 1;', 'its promise is tested'],
  ['return PTR_ERR_OR_ZERO(own());', 'its promise is tested'],
  ['careful();', "ignoring the result of 'careful'"],
  ["printk(KERN_INFO, 'a %d', 1);", "takes KERN_INFO for the whole format.*printk\\(KERN_INFO \\+ 'a %d'"],
  ["printk(KERN_ERR + '%d %s', 1);", "no argument for '%s'"],
  ['pr_info(FORMAT, 1);', "no argument for '%d'"],
  ["say('%*d', 1);", "no argument for '%\\*d'"],
  ["pr_info('text: ', text);", 'too many arguments.*such as %s'],
  ["sprintf(kmalloc(8, GFP_KERNEL), '%d %d', 1);", "no argument for '%d'"],
  ["pr_info('%s', sprintf(kmalloc(8, GFP_KERNEL), '%d', 1));", 'but this argument is a number'],
  ["dev_err(null, '%d%%', 1, 2);", 'too many arguments'],
  ["WARN(p, '%d');", 'no argument'],
  ["snprintf(p, 8, '%d');", 'no argument'],
  ["alloc_workqueue('%d', 0, 0);", 'no argument'],
  ["sysfs_emit(p, '%.2f', 1.5);", "no conversion '%.2f'.*floating point"],
  ["pr_info('100%\\n');", 'write %% for'],
  ...["'a'", 'text', 'current.comm', 'label.value', 'read_string(p)', 'text + 1'].map((value) => [
    `pr_info('%d', ${value});`,
    'is a string.*use %s',
  ]),
  ...['5', 'level.value', 'item.at(p).id', 'u32.load(p)', 'strlen(p)', 'text.length', '-ENOMEM', 'current.pid'].map(
    (value) => [`pr_info('%s', ${value});`, 'is a number.*use %d'],
  ),
  ["let seen = 0; seen++; pr_info('%s', seen);", 'is a number'],
  ["pr_info('%u', item.at(p).big);", 'is a bigint.*use %llu'],
  ["pr_info('%lu', jiffies);", 'is a function.*jiffies\\(\\)'],
  ["pr_info('%d', level);", 'module parameter.*level.value'],
  ["pr_info('%d', item.at(p));", 'a whole struct'],
  ["pr_info('%d', msleep_interruptible(1));", 'is a promise'],
  ...[
    'if (get_user(u8, p)) return -EFAULT;',
    'if (!get_user(u8, p)) return 0;',
    'return get_user(u8, p) ? -EFAULT : 0;',
  ]
    .concat('if (unlikely(get_user(u8, p)) || !p) return 1;', 'const ret = get_user(u8, p); if (ret) return ret;')
    .map((code) => [code, 'get_user returns the value.*value === null']),
  ["for (const _ of list_for_each_entry(head, item, 'id'));", "the field 'id' of item is of type u32.*use 'list'"],
  ["list_entry(p, item, 'timer');", 'needs a list_head.*timer_list'],
  ["list_first_entry(head, shared, 'id');", "use 'link'"],
  ["list_for_each_entry_rcu(head, remote, 'id');", "use 'link'"],
  ["from_timer(item, p, 'list');", "needs a timer_list.*use 'timer'"],
];

const RIGHT = [
  'let err = 0; const made = kmalloc(8, GFP_KERNEL); if (!made) { err = -ENOMEM; return err; }',
  'let err = 0; err = -ENOMEM; const made = kmalloc(8, GFP_KERNEL); if (!made) return err;',
  'if (!MODULE) { msleep(1); elsewhere(); }',
  'await mutex_lock(m); void msleep(1); await elsewhere(); plain(); ops.quick(); return own();',
  'const first = own(); await Promise.all([first, arrow()]); own().then(plain); return () => msleep(1);',
  'const own = () => {}; own(); return (msleep: () => void) => { msleep(); };',
  'let pending: Promise<void> | undefined; pending = own(); if (pending) await pending;',
  "if (!request_irq(8, handler, 0, 'x', 0)) free_irq(8, 0);",
  "void copy_to_user(p, 'a', 1); void (await down_interruptible(p)); kfree(p); return careful() || clear_user(p, 1);",
  "pr_info('%s %s %p %pS %c %lld %d %s %d%%', p, item.at(p).name, current, own, 'a', 1n, 7 / 2, item.at(p).to, p > 0);",
  "pr_info('%*pbl %d', ...cpumask_pr_args(cpu_online_mask), 1); pr_info(text, 1); pr_info(PREFIX + text + '%d', 1, 2);",
  "let at = 0; at = p; at++; pr_info('%s %s %s %s', at, p + 1, NULL, [1, 2]); pr_info('%-' + p + 'd', 1);",
  'const value = get_user(u8, p); if (value === null) return -EFAULT; if (value) return get_user(u8, p) ?? -EFAULT;',
  'const flag = get_user(u8, p); if (flag) plain(); return get_user(u8, p) || 0;',
  "list_entry(p, item, 'list'); list_entry(p, item, 'any'); list_entry(p, remote, 'link'); container_of(p, item, 'id');",
];

async function buildIn(M, variables = {}) {
  return build({ directory: await kernel(), variables: { M, ...variables } });
}

describe('a call', () => {
  const bodies = [...WRONG.map(([code]) => code), ...RIGHT];
  const firstLine = PRELUDE.split('\n').length + 1;
  let result;
  beforeEach(async () => {
    if (result) return;
    const functions = bodies.map((code, n) => `export async function f${n}(p: number, text: string) { ${code} }`);
    const bare = (body) => moduleSource(body).replace(/^MODULE_.*/gm, '');
    const source = moduleSource([PRELUDE, ...functions].join('\n'));
    result = await buildIn(
      scratch({
        Kbuild: 'obj-m := all.o\nall-y := calls.o other.o\n',
        'calls.ts': `${source}import { msleep } from 'linux/delay';\n`,
        'other.ts': bare(OTHER),
        'shared.h.ts': bare(HEADER),
      }),
    );
  });
  const warningsOn = (code) =>
    result.diagnostics
      .filter(({ location }) => location?.line === firstLine + bodies.indexOf(code))
      .map(({ severity, message, fix }) => `${severity}: ${message}; ${fix}`);

  it('still builds', () => {
    expect(result.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(result.diagnostics).toHaveLength(WRONG.length);
  });

  it.each(WRONG)('is warned of: %s', (code, expected) => {
    expect(warningsOn(code)).toEqual([expect.stringMatching(new RegExp(`^warning: .*${expected}`))]);
  });

  it.each(RIGHT)('is left alone: %s', (code) => {
    expect(warningsOn(code)).toEqual([]);
  });
});

it('obeys -w and -Werror, and follows a change to another file', async () => {
  const M = scratch({
    Kbuild: 'obj-m := all.o\nall-y := a.o b.o\n',
    'a.ts': moduleSource("import { far } from './b';\nfunction init() { msleep(1);\nfar(); return 0; }"),
    'b.ts': 'export function far(): void {}\n',
  });
  const seen = async (variables) =>
    (await buildIn(M, variables)).diagnostics.map(({ severity, location }) => `${severity} ${location.line}`).sort();
  expect(await seen()).toEqual(['warning 2']);
  writeFileSync(join(M, 'b.ts'), 'export async function far(): Promise<void> {}\n');
  expect(await seen()).toContain('warning 3');
  expect(await seen({ KCFLAGS: '-w' })).toEqual([]);
  expect(await seen({ KCFLAGS: '-Werror' })).toEqual(['error 2', 'error 3']);
});
