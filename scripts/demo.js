// npm start: the main job, in build/demo. On a terminal it ends in the REPL.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const directory = join(root, 'build/demo');
mkdirSync(directory, { recursive: true });

// A second run brings the kernel up to date, and keeps any edits to the module.
if (existsSync(join(directory, 'kernel'))) run('tkbuild', '-C', 'kernel', 'all', 'modules_install');
if (!existsSync(join(directory, 'mymod'))) run('tkbuild', 'M=./mymod', 'new');
run('tkbuild', '-C', 'kernel', 'M=./mymod');
run('tkbuild', '-C', 'kernel', 'M=./mymod', 'modules_install');
run('tkemu', '-C', 'kernel', '-c', 'modprobe mymod; lsmod; rmmod mymod');
if (process.stdin.isTTY && process.stdout.isTTY) {
  console.log('\nThe module is build/demo/mymod/mymod.ts. Try: modprobe mymod, lsmod, dmesg, help, exit');
  // A mistyped command there is no failure of the demo.
  attempt('tkemu', '-C', 'kernel');
}

function run(...words) {
  const status = attempt(...words);
  if (status !== 0) process.exit(status ?? 1);
}

function attempt(command, ...args) {
  console.log(`$ ${[command, ...args.map((word) => (word.includes(' ') ? `'${word}'` : word))].join(' ')}`);
  const launcher = join(root, 'bin', `${command}.js`);
  return spawnSync(process.execPath, [launcher, ...args], { cwd: directory, stdio: 'inherit' }).status;
}
