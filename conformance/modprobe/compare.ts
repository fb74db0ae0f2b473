// The emulator's `modprobe --show-depends` beside kmod's, on the sample modules under random configurations. kmod only
// reads, and only the sandbox that is made here.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { boot } from '../../src/emulator/index.ts';

const MODULES = ['hello', 'scratchpad', 'guestbook', 'producer', 'consumer'];
const NICKNAMES = ['nick', 'nick*', 'nick_name', 'hello'];
const SEED = 612;

/**
 * Returns a line for each case in which the two disagree. `sandbox` is copied to the empty `root`; `extra` are other
 * modules and aliases that it has.
 */
export async function compareShowDepends(
  kernel: string,
  sandbox: string,
  root: string,
  runs: number,
  extra: { modules: string[]; aliases: string[] } = { modules: [], aliases: [] },
): Promise<string[]> {
  cpSync(sandbox, root, { recursive: true, verbatimSymlinks: true });
  const [release = ''] = readdirSync(join(root, 'lib/modules'));
  const configuration = join(root, 'etc/modprobe.d');
  mkdirSync(configuration, { recursive: true });
  kmod('depmod', '-b', root, release);

  const machine = await boot({ directory: kernel, root });
  const failures: string[] = [];
  for (const { early, late, args } of fc.sample(cases(extra.modules, extra.aliases), { seed: SEED, numRuns: runs })) {
    // They sort on either side of modules.softdep, and a name without .conf must be passed over.
    for (const [name, text] of Object.entries({ 'a.conf': early, 'z.conf': late, ignored: early })) {
      writeFileSync(join(configuration, name), text);
    }
    const theirs = kmod('modprobe', '-d', root, '-S', release, '-C', configuration, ...args);
    const ours = await machine.run(`modprobe ${args.join(' ')}`);
    // kmod's listing passes over a name that has only a command which does not apply. Ours says that loading would fail.
    const status = ours.stderr.includes('could not find module by name') ? 0 : ours.status;
    if (status === theirs.status && ours.stdout === theirs.stdout) continue;
    failures.push(JSON.stringify({ early, late, args, ours: ours.stdout, theirs: theirs.stdout }));
  }
  return failures;
}

function cases(modules: string[], aliases: string[]): fc.Arbitrary<{ early: string; late: string; args: string[] }> {
  const module = fc.constantFrom(...MODULES, ...modules);
  const name = fc.oneof(module, fc.constantFrom('nick', 'nick-name', 'symbol:producer_take', 'nothing', ...aliases));
  const names = (minLength: number) => fc.array(name, { minLength, maxLength: 3 }).map((list) => list.join(' '));
  const line = fc.oneof(
    fc.tuple(name, fc.nat(9)).map(([subject, n]) => `options ${subject} p=${n}`),
    fc.tuple(fc.constantFrom(...NICKNAMES), module).map(([pattern, target]) => `alias ${pattern} ${target}`),
    fc.tuple(module, names(1), names(0)).map(([subject, pre, post]) => `softdep ${subject} pre: ${pre} post: ${post}`),
    module.map((subject) => `blacklist ${subject}`),
    fc.oneof(name, fc.constant('*er')).map((subject) => `install ${subject} /bin/false  $CMDLINE_OPTS`),
    name.map((subject) => `remove ${subject} /bin/true`),
  );
  const file = fc.array(line, { maxLength: 6 }).map((lines) => `${lines.join('\n')}\n`);
  const more = fc.constantFrom<string[]>([], ['-b'], ['-i'], ['x=1']);
  const args = fc.tuple(name, more).map(([wanted, words]) => ['--show-depends', wanted, ...words]);
  return fc.record({ early: file, late: file, args });
}

function kmod(program: string, ...args: string[]): { status: number | null; stdout: string } {
  const result = spawnSync(program, args, { encoding: 'utf8', env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` } });
  if (result.error) throw result.error;
  return result;
}
