import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compareShowDepends } from '../../../conformance/modprobe/compare.ts';
import { lacks, run } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { bootShell, defaultKernel, fixtureModule, sandbox } from '../../support/shell.ts';

const [release] = readdirSync(join(sandbox, 'lib/modules'));
const CONF = 'etc/modprobe.d/a.conf';

function sandboxWith(files) {
  const root = scratch(files);
  cpSync(sandbox, root, { recursive: true, force: false, verbatimSymlinks: true });
  return root;
}

const withConfig = (text, options) => bootShell({ root: sandboxWith({ [CONF]: text }), ...options });
const brief = (text) => text.replace(/\S*\/|\.ko| $/gm, '');
const loaded = async (shell) =>
  (await shell.run("grep -o '^[a-z_]*' /proc/modules")).stdout.split('\n').filter(Boolean);

describe('loading', () => {
  it('loads what a module needs first, and only what is missing', async () => {
    const shell = await bootShell();
    expect(brief((await shell.run('modprobe -nv base-user')).stdout)).toBe('insmod base\ninsmod base-user\n');
    expect(await loaded(shell)).toEqual([]);
    expect(brief((await shell.run('modprobe -av base_user faulty')).stdout)).toBe(
      'insmod base\ninsmod base-user\ninsmod faulty\n',
    );
    expect(await shell.run('modprobe -v faulty')).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect((await shell.run('modprobe --first-time faulty')).stderr).toContain('Module already in kernel');
    expect((await shell.run('modprobe faulty fault=x')).stderr).toContain('its parameters stay as they are');
  });

  it('loads soft dependencies around a module, whether or not they fail', async () => {
    const shell = await withConfig('options params byte=999');
    expect((await shell.run('modprobe permanent')).status).toBe(0);
    expect(await loaded(shell)).toEqual(['refs', 'permanent']);
  });

  it('names modules_install when the installed copy does not suit the kernel', async () => {
    const root = sandboxWith({});
    const installed = readdirSync(root, { recursive: true }).find((name) => name.endsWith('/base.ko'));
    const path = join(root, installed);
    writeFileSync(path, readFileSync(path, 'latin1').replace(' SMP ', ' UMP '), 'latin1');
    const { stderr } = await (await bootShell({ root })).run('modprobe base');
    expect(stderr).toMatch(/Exec format error\n {2}fix: .*modules_install/);
  });

  it('stops at a dependency that fails', async () => {
    const shell = await withConfig('options base init_result=-19');
    expect((await shell.run('modprobe base-user')).stderr).toBe(
      "modprobe: ERROR: could not insert 'base_user': No such device\n",
    );
    expect(await loaded(shell)).toEqual([]);
  });

  it('keeps a blacklisted module from its aliases, and with -b from its name', async () => {
    for (const shell of [
      await withConfig('blacklist base'),
      await bootShell({ commandLine: 'modprobe.blacklist=x,base' }),
    ]) {
      expect((await shell.run('modprobe bus:v12d1; modprobe -b base')).stderr).toMatch(
        /^(.*base is blacklisted.*\n){2}$/,
      );
      expect(await loaded(shell)).toEqual([]);
      await shell.run('modprobe base');
      expect(await loaded(shell)).toEqual(['base']);
    }
  });

  it.each([
    ['modprobe parms', /FATAL: Module parms not found in directory .*\n {2}fix: did you mean 'params'\?/],
    ['modprobe unheard-of', /fix: install it with: tkbuild -C \S+ M=<directory> INSTALL_MOD_PATH=\S+ modules_install/],
    ['modprobe ./params.ko', /fix: .*insmod \.\/params\.ko/],
    ['modprobe -q parms', /^$/],
    ['modprobe -r parms', /FATAL: Module parms not found\./],
    ['modprobe -r --first-time params', /FATAL: Module params is not in kernel\./],
    ['modinfo parms', /ERROR: Module parms not found\./],
    ['rmmod params', /ERROR: Module params is not currently loaded/],
  ])('explains the failure of %s', async (command, message) => {
    expect(await (await bootShell()).run(command)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });

  it('explains a sandbox that is for another release, damaged, or missing a file', async () => {
    const failure = async (root) => (await (await bootShell({ root })).run('modprobe params')).stderr;
    expect(await failure(scratch({ 'lib/modules/9.9/modules.dep': '' }))).toContain('has modules only for 9.9');
    expect(await failure(scratch({ [`lib/modules/${release}/modules.dep`]: '\nnonsense' }))).toMatch(
      /modules\.dep:2: error: expected/,
    );
    const root = sandboxWith({});
    rmSync(join(root, 'lib/modules', release, 'updates/params.ko'));
    expect(await failure(root)).toContain('params.ko: No such file or directory');
  });
});

describe('removing', () => {
  it('takes along the dependencies that nothing else uses', async () => {
    const shell = await bootShell();
    await shell.run('modprobe -a base-user faulty');
    expect((await shell.run('modprobe -r base')).stderr).toBe(
      'modprobe: FATAL: Module base is in use.\n  fix: unload faulty and base_user first\n',
    );
    expect((await shell.run('modprobe -rv faulty; modprobe -rnv base-user')).stdout).toBe(
      'rmmod faulty\nrmmod base_user\nrmmod base\n',
    );
    expect(await loaded(shell)).toEqual(['base_user', 'base']);
    expect((await shell.run('modprobe -r base-user base-user')).status).toBe(0);
    expect(await loaded(shell)).toEqual([]);
  });

  it('takes soft dependencies in the reverse order, and none if the module must stay', async () => {
    const shell = await withConfig('softdep device pre: params post: refs');
    await shell.run('modprobe device');
    expect((await shell.run('modprobe -rv device < /dev/mailbox')).stdout).toBe('');
    expect((await shell.run('modprobe -rv device')).stdout).toBe('rmmod refs\nrmmod device\nrmmod params\n');
  });

  it('removes a module that was never installed', async () => {
    const shell = await bootShell({ root: scratch() });
    expect((await shell.run(`insmod ${fixtureModule('params')}; modprobe -rv params`)).stdout).toBe('rmmod params\n');
  });
});

describe('modprobe.d', () => {
  const text = '# note\n\noptions params int=2 \\\n  charp="a # b"  # why\nalias my-* params\n';
  it.each([
    ['plain', text],
    ['CRLF and a BOM', `\ufeff${text.replaceAll('\n', ' \r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Latin-1 and no final newline', Buffer.from(`# caf\xe9\n${text.trimEnd()}`, 'latin1')],
  ])('is read when it is %s', async (_, content) => {
    const script = 'modprobe my_thing; cd /sys/module/params/parameters; cat int charp';
    expect(await (await withConfig(content)).run(script)).toMatchObject({ stdout: '2\na # b\n', stderr: '' });
  });

  it('warns of each line that it skips, with its place', async () => {
    const shell = await withConfig('options params \\\n int=2\noption params int=3\nalias lonely\ninstall params\n');
    const { stdout, stderr } = await shell.run('modprobe params; cat /sys/module/params/parameters/int');
    expect(stdout).toBe('2\n');
    expect(stderr).toMatch(
      /a\.conf:3: warning: ignoring bad line starting with 'option'\n.*\n {2}fix: did you mean 'options'\?/,
    );
    expect(stderr).toMatch(/a\.conf:4: .*\n.*\n {2}fix: write: alias PATTERN MODULE\n.*a\.conf:5: .*'install'/);
  });
});

describe('install and remove commands', () => {
  it.each(['/bin/false', '/usr/bin/false # no', 'exit 1', 'logger no; false', 'true && (', 'modprobe base'])(
    'forbid a module, by any way to it, with %s',
    async (command) => {
      const shell = await withConfig(`install bas* ${command}`);
      for (const name of ['base', 'base-user', 'bus:v12d1']) {
        expect(await shell.run(`modprobe ${name}`)).toMatchObject({
          status: 1,
          stderr: expect.stringContaining('modprobe: '),
        });
      }
      expect(await loaded(shell)).toEqual([]);
      await shell.run('modprobe --ignore-install base');
      expect(await loaded(shell)).toEqual(['base']);
    },
  );

  it('run in place of loading and unloading, with the options', async () => {
    const shell = await withConfig(`options params int=2
install params /sbin/modprobe refs; /sbin/modprobe -i $MODPROBE_MODULE $CMDLINE_OPTS
remove params modprobe -r --ignore-remove params refs
install base /bin/true
install bundle :`);
    const script =
      'modprobe -a base bundle; modprobe params charp="a b"; cd /sys/module/params/parameters; cat int charp';
    expect(await shell.run(script)).toMatchObject({ status: 0, stdout: '2\na b\n', stderr: '' });
    expect(await loaded(shell)).toEqual(['params', 'refs']);
    expect([(await shell.run('modprobe -r params')).status, await loaded(shell)]).toEqual([0, []]);
  });

  it('give way to soft dependencies, as in kmod, and say how to prevent that', async () => {
    const { stderr } = await (await withConfig('install permanent false')).run('modprobe permanent');
    expect(stderr).toMatch(/its install command is not run\n.*'softdep permanent pre:'/);
    const shell = await withConfig('install permanent false\nsoftdep permanent pre:');
    expect([(await shell.run('modprobe permanent')).status, await loaded(shell)]).toEqual([1, []]);
  });
});

it.each(['params.charp="a b"', '"params.charp=a b"', 'x "params.bool" "params.charp=a b" "no thing.y=1"'])(
  'takes a parameter from the command line %s',
  async (commandLine) => {
    const script = 'modprobe params; cat /sys/module/params/parameters/charp';
    expect(await (await bootShell({ commandLine })).run(script)).toMatchObject({ stdout: 'a b\n', stderr: '' });
  },
);

it('has depmod pick up a module that was deleted or copied in', async () => {
  const root = sandboxWith({});
  const shell = await bootShell({ root });
  rmSync(join(root, 'lib/modules', release, 'updates/base.ko'));
  expect((await shell.run('modprobe base')).stderr).toContain('fix: if it was deleted, run depmod');
  expect((await shell.run('depmod -a')).stderr).toContain('base-user.ko needs unknown symbol');
  cpSync(fixtureModule('base'), join(root, 'lib/modules', release, 'extra/base.ko'));
  expect((await shell.run('depmod -n')).stdout).toContain('updates/base-user.ko: extra/base.ko\n');
  expect((await shell.run('modprobe base')).stderr).toContain('extra/base.ko is there, but not in modules.dep');
  expect(await shell.run('/sbin/depmod -ae $(uname -r); modprobe base-user')).toMatchObject({ status: 0, stderr: '' });
  expect(await loaded(shell)).toEqual(['base_user', 'base']);
  expect((await shell.run('depmod 9.9')).stderr).toContain('could not open directory');
});

describe.skipIf(lacks('modprobe', 'kmod'))("agrees with Debian's kmod", () => {
  it('on --show-depends, under random configurations', async () => {
    const extra = { modules: ['base', 'base-user', 'permanent', 'params', 'refs'], aliases: ['bus:v12d9', 'bus:v13'] };
    expect(await compareShowDepends(defaultKernel, sandbox, scratch(), 120, extra)).toEqual([]);
  });

  it.each([['base'], ['params'], ['consumer'], ['bus:v12d9'], ['-F', 'alias', 'base'], ['-n', 'base-user']])(
    'on modinfo %s',
    async (...args) => {
      const root = sandboxWith({});
      expect(run('depmod', ['-b', root, release])).toMatchObject({ status: 0, stderr: '' });
      const theirs = run('modinfo', ['-b', root, '-k', release, ...args]);
      expect(theirs.stdout).not.toBe('');
      expect((await (await bootShell({ root })).run(`modinfo ${args.join(' ')}`)).stdout).toBe(theirs.stdout);
    },
  );
});
