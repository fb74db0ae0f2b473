// The main job as a new user meets it: the package installed into an empty directory, and the commands as typed.
import { randomUUID } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, describe as suite, it as test } from 'vitest';
import { lacks, run } from '../support/commands.ts';
import { examples, repository } from '../support/files.ts';

const withoutGit = lacks('git', 'git');
const [describe, it] = [suite.skipIf(withoutGit), test.skipIf(withoutGit)];

const top = join(tmpdir(), `tkbuild-main-job-${randomUUID()}`);
const checkout = join(top, 'checkout');

// `npm test` passes its own settings down, and they would steer the npm that is run here.
const inherited = Object.keys(process.env).filter((name) => /^npm_(?!config_(registry|cache|userconfig))/.test(name));
const outsideNpm = Object.fromEntries(inherited.map((name) => [name, undefined]));

function shell(command, cwd) {
  const { NODE_EXTRA_CA_CERTS } = process.env;
  return run('sh', ['-c', command], {
    cwd,
    env: { ...outsideNpm, NODE_EXTRA_CA_CERTS, npm_config_prefer_offline: 'true' },
  });
}

function succeeded(result) {
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result;
}

beforeAll(() => {
  // The working tree as a commit of its own, so that what is tested is what is here now.
  const files = shell('git ls-files -z --cached --others --exclude-standard', repository).stdout;
  for (const name of files.split('\0').filter((name) => name && existsSync(join(repository, name)))) {
    cpSync(join(repository, name), join(checkout, name));
  }
  const identity = '-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false';
  succeeded(shell(`git init -q && git add -A && git ${identity} commit -qm snapshot`, checkout));
});
afterAll(() => rmSync(top, { recursive: true, force: true }));

it('runs from `npm start` alone on a fresh clone', () => {
  const { stdout, stderr } = succeeded(shell('npm start', checkout));
  expect(stdout).toMatch(/LD \[M\] .*mymod\.ko[\s\S]*^mymod +\d+ +0/m);
  expect(stderr).toMatch(/^\[ *[\d.]+\] mymod: /m);
  expect(shell('git status --porcelain', checkout).stdout).toBe('');
});

const prefix = join(top, 'installed here');
const installed = join(prefix, 'node_modules/tkbuild');
const work = join(prefix, 'work');
const env = { PATH: `${prefix}/node_modules/.bin:${process.env.PATH}` };
const attempt = (command) => run('sh', ['-c', command], { cwd: work, env });
const type = (command) => succeeded(attempt(command));

/** Starts afresh but for the dependencies that are there already. npm removes those that the package does not declare. */
function installPackage(specifier) {
  for (const directory of [installed, work]) rmSync(directory, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  writeFileSync(join(prefix, 'package.json'), '{}');
  succeeded(shell(`npm install --no-audit --no-fund '${specifier}'`, prefix));
}

function runFourCommands() {
  const packageFiles = () => readdirSync(installed, { recursive: true });
  const before = packageFiles();
  expect(type('tkbuild M=./mymod new').stderr).toContain('building the default kernel');
  expect(type('tkbuild -C kernel M=./mymod').stdout).toMatch(
    /CC \[M\] .*mymod\.o[\s\S]*MODPOST [\s\S]*LD \[M\] .*mymod\.ko/,
  );
  expect(readdirSync(join(work, 'mymod'))).toEqual(
    expect.arrayContaining(['Kbuild', 'mymod.ts', 'tsconfig.json', 'mymod.ko', 'Module.symvers', 'modules.order']),
  );
  expect(type('tkbuild -C kernel M=./mymod modules_install').stdout).toMatch(/INSTALL .*mymod\.ko[\s\S]*DEPMOD /);
  const { stdout } = type(`printf 'modprobe mymod\\nlsmod\\ndmesg\\nrmmod mymod\\n' | tkemu -C kernel`);
  expect(stdout).toMatch(/^Module +Size +Used by\nmymod +\d+ +0[\s\S]*\] mymod: /m);
  expect(packageFiles()).toEqual(before);
}

let filesFromGit;

describe('installed from a git URL', () => {
  beforeAll(() => {
    const dependencies = join(checkout, 'node_modules');
    mkdirSync(prefix);
    if (existsSync(dependencies)) succeeded(run('cp', ['-a', dependencies, prefix]));
    installPackage(`git+file://${checkout}`);
    expect(existsSync(join(prefix, 'node_modules/vitest'))).toBe(false);
    filesFromGit = readdirSync(installed, { recursive: true }).sort();
  });

  it('runs the four commands, and writes nothing into the package', runFourCommands);
});

describe('installed from npm pack', () => {
  beforeAll(() => {
    installPackage(join(top, succeeded(shell('npm pack --silent --pack-destination ..', checkout)).stdout.trim()));
  });

  function edit(name, from, to) {
    const text = readFileSync(join(work, name), 'utf8');
    expect(text).toContain(from);
    writeFileSync(join(work, name), text.replace(from, to));
  }

  /** Builds and installs a fresh copy of an example. */
  function install(name) {
    rmSync(join(work, name), { recursive: true, force: true });
    cpSync(join(examples, name), join(work, name), { recursive: true });
    type(`tkbuild -C kernel M=./${name} modules modules_install`);
  }

  it('runs the four commands, and writes nothing into the package', runFourCommands);

  it('has the files that a git URL gives, so the rest holds for both', () => {
    expect(readdirSync(installed, { recursive: true }).sort()).toEqual(filesFromGit);
  });

  it('has --help, --version and the three libraries', () => {
    const { version } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));
    for (const command of ['tkbuild', 'tkconfig', 'tkemu']) {
      expect(type(`${command} --help`).stdout).toContain(`Usage: ${command}`);
      expect(type(`${command} --version`).stdout).toContain(version);
    }
    for (const library of ['kconfig', 'kbuild', 'emulator']) {
      const script = `console.log(Object.keys(await import("tkbuild/${library}")).length > 0 ? "yes" : "no")`;
      expect(type(`node --input-type=module -e '${script}'`).stdout).toBe('yes\n');
      expect(existsSync(join(installed, `dist/types/${library}/index.d.ts`))).toBe(true);
    }
  });

  it('builds and loads the hello example', () => {
    install('hello');
    const { stderr } = type(`tkemu -c 'modprobe hello count=2; rmmod hello'`);
    expect(stderr).toMatch(
      /hello 0 from hello\n.*hello 1 from hello\n.*symbol versions are checked\n.*goodbye after 2 greetings/,
    );
  });

  it('loads the provider first, and keeps it while it is in use', () => {
    install('counter');
    const { status, stdout, stderr } = attempt(`tkemu -c 'modprobe counter-user; lsmod; rmmod counter'`);
    expect(stderr).toContain('total is 7');
    expect(stdout).toMatch(/^counter_user +\d+ +0\ncounter +\d+ +1 counter_user$/m);
    expect(stderr).toContain('rmmod: ERROR: Module counter is in use by: counter_user');
    expect(status).toBe(1);
  });

  it('takes the old consumer after an edit to a body, and refuses it after a change of type', () => {
    const load = `tkemu -c 'insmod counter/provider/counter.ko; insmod counter/consumer/counter-user.ko'`;
    install('counter');
    edit('counter/provider/core.ts', 'total + step.amount', 'total + 2 * step.amount');
    type('tkbuild -C kernel M=./counter/provider');
    expect(type(load).stderr).toContain('total is 14');

    edit('counter/provider/counter.h.ts', 'amount: number;', 'amount: number;\n  limit: number;');
    type('tkbuild -C kernel M=./counter/provider');
    const { status, stderr } = attempt(load);
    expect(stderr).toContain('counter_user: disagrees about version of symbol counter_add');
    expect(stderr).toContain("counter_add > Step: field 'limit: number' added");
    expect(status).toBe(1);
  });

  test.skipIf(lacks('modinfo', 'kmod') || lacks('readelf', 'binutils'))(
    "makes modules that Debian's tools read",
    () => {
      install('counter');
      const consumer = 'counter/consumer/counter-user.ko';
      expect(type(`modinfo ${consumer}`).stdout).toMatch(/^license: +GPL$[\s\S]*^depends: +counter$/m);
      const [crc] = readFileSync(join(work, 'counter/Module.symvers'), 'utf8').split('\t');
      expect(type(`modprobe --dump-modversions ${consumer}`).stdout).toContain(`${crc}\tcounter_add\n`);
      const { stdout, stderr } = type(`readelf --wide --all ${consumer}`);
      expect(stdout).toMatch(/Machine: +None[\s\S]*__versions[\s\S]*UND counter_add/);
      expect(stderr).toBe('');
    },
  );
});
