// Presses Tab in real shells, and reads the line that results.
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lacks, run } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const built = await kernel();

const LINES = [
  ['tkbuild modules_i', 'tkbuild modules_install'],
  ['tkbuild -C kernel fast_d', 'tkbuild -C kernel fast_defconfig'],
  ['tkbuild M=mym', 'tkbuild M=mymod/'],
  ['tkbuild M=mymod dri', 'tkbuild M=mymod driver.ko'],
  ['tkbuild kunit FORMAT=j', 'tkbuild kunit FORMAT=junit'],
  ['tkbuild INSTALL_MOD_P', 'tkbuild INSTALL_MOD_PATH='],
  ['tkbuild -C m', 'tkbuild -C mymod/'],
  ['tkconfig en', 'tkconfig enable'],
  ['tkconfig why CONFIG_MODVERS', 'tkconfig why CONFIG_MODVERSIONS'],
  ['tkemu --fail-s', 'tkemu --fail-sweep'],
];

/** Returns a function that types a line, presses Tab, and expects what the line then is. */
function startShell(command, cwd) {
  const home = scratch();
  for (const name of ['tkbuild', 'tkconfig', 'tkemu'])
    symlinkSync(join(repository, `bin/${name}.js`), join(home, name));
  const env = {
    HOME: home,
    PATH: `${home}:${process.env.PATH}`,
    COMPLETION: join(repository, 'scripts/completion.sh'),
  };
  const tmux = (...args) => run('tmux', ['-S', join(home, 'socket'), '-f', '/dev/null', ...args], { cwd, env }).stdout;
  tmux('new-session', '-d', ...command);
  onTestFinished(() => void tmux('kill-server'));
  const see = (line) =>
    expect.poll(() => tmux('capture-pane', '-p').trimEnd().split('\n').at(-1), { timeout: 30_000 }).toBe(line);
  tmux('send-keys', `PS1='> '; . "$COMPLETION"`, 'Enter');
  return async (typed, completed) => {
    await see('>');
    tmux('send-keys', typed, 'Tab');
    await see(`> ${completed}`);
    tmux('send-keys', 'C-u');
  };
}

describe.each([
  ['bash', '--norc'],
  ['zsh', '-f'],
])('%s', (shell, option) => {
  it.skipIf(lacks(shell, shell) || lacks('tmux', 'tmux'))(
    'completes targets, variables, paths and symbols',
    async () => {
      const cwd = scratch({ 'mymod/Kbuild': 'obj-m := driver.o\n' });
      symlinkSync(built, join(cwd, 'kernel'));
      const complete = startShell([shell, option], cwd);
      for (const [typed, completed] of LINES) await complete(typed, completed);
    },
  );
});

it('builds no kernel to find the words', () => {
  const cwd = scratch();
  const script = '. "$0"; _tkbuild_candidates "$1/tkbuild" modules_; _tkbuild_candidates "$1/tkconfig" why KAS';
  const bin = scratch();
  for (const name of ['tkbuild', 'tkconfig']) symlinkSync(join(repository, `bin/${name}.js`), join(bin, name));
  expect(run('bash', ['-c', script, join(repository, 'scripts/completion.sh'), bin], { cwd }).stdout).toContain(
    'modules_install',
  );
  expect(readdirSync(cwd)).toEqual([]);
});
