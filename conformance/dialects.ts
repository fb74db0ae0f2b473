// The trees that Debian packages, each beside its own Kconfig tools: the same bytes, with nothing set by hand.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { runConfigTarget } from '../src/kconfig/targets.ts';
import { detectTree } from '../src/kconfig/tree.ts';
import { firstDifference } from './kconfig/small-trees.ts';
import { cached, unpack } from './references.ts';
import type { Outcome, Suite } from './suite.ts';

type Run = { target: string; variables?: Record<string, string> };

interface Packaged {
  name: string;
  /** Leaves the tree as the one directory in `directory`. */
  fetch(name: string, directory: string): void;
  defconfigs: string;
  runOf(path: string): Run;
}

const byName = (path: string): Run => ({ target: path.slice('configs/'.length) });

const TREES: readonly Packaged[] = [
  {
    name: 'linux-source-6.1',
    fetch: fetchLinux,
    // MIPS's Makefile refuses generic_defconfig as a target.
    defconfigs: 'arch/*/configs/!(generic)_defconfig',
    runOf(path) {
      const [, ARCH = '', , target = ''] = path.split('/');
      return { target, variables: { ARCH } };
    },
  },
  { name: 'u-boot', fetch: fetchSource, defconfigs: 'configs/*_defconfig', runOf: byName },
  { name: 'busybox', fetch: fetchSource, defconfigs: 'configs/*_defconfig', runOf: byName },
  {
    name: 'coreboot',
    fetch: fetchSource,
    defconfigs: 'configs/config.*',
    runOf: (path) => ({ target: 'defconfig', variables: { KBUILD_DEFCONFIG: path } }),
  },
];

export const run: Suite = async function* ({ quick }) {
  for (const tree of TREES) yield await compare(tree, quick ? 1 : 30);
};

async function compare({ name, fetch, defconfigs, runOf }: Packaged, count: number): Promise<Outcome> {
  const unpacked = cached(`trees/${name}`, (directory) => fetch(name, directory));
  const source = join(
    unpacked,
    readdirSync(unpacked, { withFileTypes: true }).find((entry) => entry.isDirectory())?.name ?? '',
  );
  const kind = detectTree(source) ?? 'foreign';
  const paths = fastGlob
    .sync(defconfigs, { cwd: source })
    .sort((a, b) => rank(a).localeCompare(rank(b)))
    .slice(0, count);
  const scratch = mkdtempSync(join(tmpdir(), 'tkbuild-dialects-'));
  const environment = { ...process.env, KCONFIG_NOTIMESTAMP: '1' };
  const failures: string[] = [];
  /** Each side has a directory of its own, so that ours cannot lean on what make has generated. */
  const answer = async (side: string, configure: (output: string) => unknown) => {
    const output = join(scratch, side);
    mkdirSync(output, { recursive: true });
    await configure(output);
    renameSync(join(output, '.config'), join(output, 'answer'));
    return readFileSync(join(output, 'answer'), 'latin1');
  };
  try {
    for (const path of paths) {
      const { target, variables = {} } = runOf(path);
      const theirs = await answer('theirs', (O) => {
        // coreboot has no O=: it builds its tools where objutil says, and is told not to fetch its submodules.
        const all = { ...variables, O, KCONFIG_CONFIG: join(O, '.config'), objutil: O, UPDATED_SUBMODULES: '1' };
        const assignments = Object.entries(all).map((pair) => pair.join('='));
        execFileSync('make', ['-s', ...assignments, target], { cwd: source, env: environment, stdio: 'pipe' });
      });
      const ours = await answer('ours', (output) =>
        runConfigTarget(target, { kind, source, output, variables, environment }, { print() {}, report() {} }),
      );
      const difference = firstDifference(theirs, ours);
      if (difference) failures.push(`${path}: ${difference}`);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return { name: `defconfigs of ${name}`, compared: paths.length, failures };
}

/** A shuffle that is the same on every run. */
function rank(path: string): string {
  return createHash('sha256').update(path).digest('hex');
}

function fetchSource(name: string, cwd: string): void {
  execFileSync('apt-get', ['source', '-qq', '--only-source', name], { cwd, stdio: 'pipe' });
}

function fetchLinux(name: string, directory: string): void {
  unpack(name, directory);
  execFileSync('tar', ['-xf', `usr/src/${name}.tar.xz`], { cwd: directory });
  rmSync(join(directory, 'usr'), { recursive: true });
}
