// What torture finds with no script. A gallery's bug must be found at the line which its own command shows, and a driver's
// at a line that is marked. Every finding must replay, and the fixes, the samples and the labs' solutions must have none.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Verdict } from '../src/cli/tkemu/torture-formats.ts';
import { packageRoot } from '../src/ground/package.ts';
import { shellQuote } from '../src/ground/shell-quote.ts';
import { labNames, readLab } from '../src/kbuild/targets/lab.ts';
import { buildModules, kernel } from '../test/support/kernel.ts';
import { EXHIBITS, installGallery } from './gallery/exhibits.ts';
import type { Outcome, Suite } from './suite.ts';
import { DRIVERS, GUILTY_LINES } from './torture/drivers.ts';

const RUNS = 500;
/** With `quick`, one module in so many is tried. */
const SAMPLING = 12;

export const run: Suite = async function* ({ quick }) {
  const cwd = mkdtempSync(join(tmpdir(), 'tkbuild-torture-'));
  const built = await kernel();
  const env = { ...process.env, BIN: join(packageRoot, 'bin'), BUILT: built };
  const typed = (command: string): { status: number | null; stdout: string; stderr: string } => {
    const tools = ['tkemu', 'tkbuild'].map((tool) => `${tool}() { node "$BIN/${tool}.js" -C "$BUILT" "$@"; }`);
    return spawnSync('sh', ['-c', [...tools, command].join('\n')], { cwd, env, encoding: 'utf8' });
  };
  const verdictOf = (command: string): Verdict => {
    const { stdout, stderr } = typed(command);
    if (!stdout.startsWith('{')) throw new Error(`${command}: ${stderr}`);
    return JSON.parse(stdout);
  };
  const torture = (path: string): Verdict => verdictOf(`tkemu --format json --torture ${RUNS} ${shellQuote(path)}`);
  const some = <T>(items: T[]): T[] => items.filter((_, index) => !quick || index % SAMPLING === 0);

  const finds = (name: string, bugs: [path: string, lines: number[]][], share: number): Outcome => {
    const failures = bugs.flatMap(([path, lines]) => {
      const found = torture(path).findings.find(({ line }) => lines.includes(line as number));
      if (!found) return `${path}: nothing was found at line ${lines.join(' or ')}`;
      return typed(found.replay).status === 2 ? [] : `this does not replay: ${found.replay}`;
    });
    return { name, compared: bugs.length, failures, allowed: Math.floor(bugs.length * (1 - share) + 1e-9) };
  };
  const spares = (name: string, verdicts: Verdict[]): Outcome => ({
    name,
    compared: verdicts.length,
    failures: verdicts.flatMap(({ findings }) =>
      findings.slice(0, 1).map(({ title, replay }) => `${title}: ${replay}`),
    ),
  });

  try {
    await installGallery(cwd, built);
    const exhibits = some(EXHIBITS);
    const bugs = exhibits.map(({ name, command }): [string, number[]] => {
      const { stdout, stderr } = typed(`export INSTALL_MOD_PATH=rootfs; ${command}`);
      const lines = [...(stderr + stdout).matchAll(new RegExp(`\\b${name}\\.ts:(\\d+)`, 'g'))];
      return [`gallery/${name}.ko`, lines.map(([, line]) => Number(line))];
    });
    yield finds("the gallery's bugs", bugs, 4 / 5);
    yield spares(
      "the gallery's fixes",
      exhibits.map(({ name }) => torture(`gallery/${name}_fixed.ko`)),
    );

    const { directory } = await buildModules(DRIVERS);
    const drivers = some([...GUILTY_LINES]);
    yield finds(
      "the drivers' bugs",
      drivers.map(([name, lines]) => [join(directory, `${name}.ko`), lines]),
      3 / 5,
    );
    yield spares(
      "the drivers' fixes",
      drivers.map(([name]) => torture(join(directory, `${name}_fixed.ko`))),
    );

    const names = readdirSync(join(packageRoot, 'modules')).filter((name) => /^[a-z_]+$/.test(name));
    const samples = some(names).map((name) => torture(join(built, 'modules', name, `${name}.ko`)));
    yield spares('the samples', samples);
    const files = samples.flatMap((verdict) => verdict.files);
    const lines = files.reduce((sum, file) => sum + file.lines, 0);
    const failures = files.flatMap(({ file, unreached }) => unreached.map((line) => `${file}:${line} was not reached`));
    yield { name: "the samples' lines", compared: lines, failures, allowed: Math.floor(lines / 10) };

    const labs = some(labNames()).map((name) => {
      mkdirSync(join(cwd, name));
      for (const [file, { solution }] of readLab(join(packageRoot, 'labs', name)).files)
        writeFileSync(join(cwd, name, file), solution);
      return verdictOf(`tkbuild M=${name} torture RUNS=${RUNS} FORMAT=json`);
    });
    yield spares("the labs' solutions", labs);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
};
