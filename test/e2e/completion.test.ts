import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';

it.each([
  ['tkbuild modules_', 'modules_prepare modules_install'],
  ['tkbuild -C kernel menu', 'menuconfig'],
  ['tkconfig en', 'enable'],
  ['tkemu --fail', '--fail-sweep --fail-nth'],
  ['tkbuild -C mod', ''],
])('completes %s', (line, expected) => {
  const cwd = scratch();
  const [program] = line.split(' ');
  symlinkSync(join(repository, 'bin', `${program}.js`), join(cwd, program));
  const script = `. "$0"; COMP_WORDS=(./${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _tkbuild_complete; echo "\${COMPREPLY[*]}"`;
  expect(run('bash', ['-c', script, join(repository, 'scripts/completion.sh')], { cwd }).stdout).toBe(`${expected}\n`);
});
