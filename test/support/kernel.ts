// Real kernels and modules for tests and conformance suites. Each is built once and kept in node_modules/.cache, under
// a hash of everything that went into it, so that test files share them and a second run builds nothing.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fastGlob from 'fast-glob';
import { type BootOptions, boot, type Emulator } from '../../src/emulator/index.ts';
import { place } from '../../src/ground/diagnostic.ts';
import { packageRoot } from '../../src/ground/package.ts';
import type { BuildOptions } from '../../src/kbuild/index.ts';
import { noteBoot } from './machines.ts';
import { moduleSource } from './module-source.ts';

const FLAVOURS = {
  default: { target: 'defconfig', extra: '' },
  fast: { target: 'fast_defconfig', extra: '' },
  rt: { target: 'defconfig', extra: 'CONFIG_PREEMPT_RT=y\n' },
  strict: { target: 'defconfig', extra: 'CONFIG_KCSAN_STRICT=y\n' },
};
export type Flavour = keyof typeof FLAVOURS;

export interface Modules {
  /** Holds `<name>.ts` and `<name>.ko`. */
  directory: string;
  /** A fresh machine on which `insmod <name>.ko` finds them. */
  boot(options?: BootOptions): Promise<Emulator>;
}

const CACHE = join(packageRoot, 'node_modules/.cache/tkbuild-tests');
const INPUTS = ['Kbuild', 'Kconfig', 'package-lock.json', '{configs,modules}/**', 'src/!(cli|cocci|emulator)/**'];

let generation: string | undefined;

/** The build directory of a kernel, with its in-tree modules installed. Treat it as read-only. */
export function kernel(flavour: Flavour = 'default'): Promise<string> {
  return cached(flavour, async (directory) => {
    const { target, extra } = FLAVOURS[flavour];
    await mustBuild({ cwd: directory, targets: [target], variables: { O: directory } });
    if (extra) appendFileSync(join(directory, '.config'), extra);
    await mustBuild({ directory, targets: ['olddefconfig', 'all', 'modules_install'] });
  });
}

/**
 * Builds many one-file modules in one go. Each body is completed by `moduleSource`, so it needs no imports and no
 * licence. A key with a dot in it is a file that is written as it is: a header, say, or a Kbuild.extra to include.
 */
export async function buildModules(bodies: Record<string, string>, flavour: Flavour = 'default'): Promise<Modules> {
  const built = await kernel(flavour);
  const names = Object.keys(bodies).filter((name) => !name.includes('.'));
  const files = Object.entries(bodies).map(([name, body]): [string, string] =>
    names.includes(name) ? [`${name}.ts`, moduleSource(body)] : [name, body],
  );
  files.push(['Kbuild', `${names.map((name) => `obj-m += ${name}.o\n`).join('')}-include $(src)/Kbuild.extra\n`]);

  const directory = await cached(`${flavour}-${hash([JSON.stringify(files)])}`, async (directory) => {
    for (const [name, text] of files) {
      mkdirSync(dirname(join(directory, name)), { recursive: true });
      writeFileSync(join(directory, name), text);
    }
    await mustBuild({ directory: built, variables: { M: directory }, keepGoing: true });
  });
  return { directory, boot: (options) => boot({ directory: built, cwd: directory, ...options }).then(noteBoot) };
}

async function mustBuild(options: BuildOptions): Promise<void> {
  const { build } = await import('../../src/kbuild/index.ts');
  const { ok, diagnostics } = await build(options);
  const lines = diagnostics.map(({ location, message }) => `${location ? `${place(location)}: ` : ''}${message}`);
  if (!ok) throw new Error(`the build failed:\n${lines.join('\n')}`);
}

/** A directory that `fill` has filled. Of the processes that want it at once, one does so and the others wait. */
async function cached(name: string, fill: (directory: string) => Promise<void>): Promise<string> {
  const directory = join(currentGeneration(), name);
  while (!existsSync(`${directory}.done`)) {
    if (!claim(`${directory}.lock`)) {
      await setTimeout(50);
      continue;
    }
    try {
      if (existsSync(`${directory}.done`)) break;
      rmSync(directory, { recursive: true, force: true });
      mkdirSync(directory);
      await fill(directory);
      writeFileSync(`${directory}.done`, '');
    } finally {
      rmSync(`${directory}.lock`, { force: true });
    }
  }
  return directory;
}

function claim(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch {
    try {
      const holder = readFileSync(lock, 'utf8');
      // Signal 0 only asks whether the holder is still there.
      if (holder) process.kill(Number(holder), 0);
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code === 'ESRCH') rmSync(lock, { force: true });
    }
    return false;
  }
}

/** Where things built from the present sources go. Those of any other sources are removed. */
function currentGeneration(): string {
  if (generation) return generation;
  const paths = fastGlob.sync(INPUTS, { cwd: packageRoot }).sort();
  const name = hash(paths.flatMap((path) => [path, readFileSync(join(packageRoot, path))]));
  generation = join(CACHE, name);
  mkdirSync(generation, { recursive: true });
  for (const other of readdirSync(CACHE)) {
    if (other !== name) rmSync(join(CACHE, other), { recursive: true, force: true, maxRetries: 5 });
  }
  return generation;
}

function hash(parts: (string | Uint8Array)[]): string {
  return parts
    .reduce((sum, part) => sum.update(part).update('\0'), createHash('sha256'))
    .digest('hex')
    .slice(0, 16);
}
