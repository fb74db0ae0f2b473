// A twin is one module in two forms: with a bug, which the kernel must report at the right line, and without it, when
// the kernel must say nothing.
import { buildModules, type Flavour, type Modules } from '../../test/support/kernel.ts';

/** Picks the text for the form that is being built. */
export type Choose = (buggy: string, correct?: string) => string;

export interface Twin {
  /** Also the name of the buggy module; the correct one has `_ok` after it. */
  name: string;
  /** The title of the first report. */
  title: RegExp;
  /** What else the reports must say. */
  says?: RegExp[];
  /** The titles of the reports that may follow from the first. Any other is a failure. */
  follows?: RegExp;
  /** A body for `moduleSource`. The first report must name every line that has `// here` on it. */
  source(bug: Choose): string;
  /** More files for `buildModules`, such as the user programs that the script runs. */
  files?: Record<string, string>;
  /** Run before `insmod`. */
  setUp?: string;
  /** Run between `insmod` and `rmmod`. */
  script?: string;
  commandLine?: string;
  flavour?: Flavour;
  /** With fewer CPUs the buggy form is correct, so a run is given at least these. */
  leastCpus?: number;
  /** A kernel on which the buggy form is correct too. */
  harmlessOn?: Flavour;
}

export interface Run {
  seed: number;
  cpus: number;
}

export type Builds = Map<Flavour, Modules>;

export async function buildTwins(twins: readonly Twin[]): Promise<Builds> {
  refuseNamesakes(twins);
  const builds: Builds = new Map();
  for (const flavour of new Set(twins.flatMap(flavoursOf))) {
    const bodies = twins
      .filter((twin) => flavoursOf(twin).includes(flavour))
      .flatMap((twin) => [
        ...Object.entries(twin.files ?? {}),
        [twin.name, buggySource(twin)],
        [`${twin.name}_ok`, twin.source((_, correct = '') => correct)],
      ]);
    builds.set(flavour, await buildModules(Object.fromEntries(bodies), flavour));
  }
  return builds;
}

/** Modules are kept by name, so one twin would be checked against another's source. */
function refuseNamesakes(twins: readonly Twin[]): void {
  const names = twins.flatMap(({ name }) => [name, `${name}_ok`]);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw new Error(`two twins make a module named ${repeated}: rename one`);
}

/** Returns what went wrong, in words; nothing if both forms behaved. */
export async function checkTwin(builds: Builds, twin: Twin, { seed, cpus }: Run): Promise<string[]> {
  const { name, flavour = 'default', harmlessOn, leastCpus = 1 } = twin;
  const run = { seed, cpus: Math.max(cpus, leastCpus) };
  const attempt = (module: string, on: Flavour) => exercise(builds.get(on) as Modules, module, twin, run);
  const faults = [
    ...buggyFaults(twin, await attempt(name, flavour)),
    ...correctFaults(await attempt(`${name}_ok`, flavour)),
    ...(harmlessOn ? correctFaults(await attempt(name, harmlessOn)) : []),
  ];
  return faults.map((fault) => `${name}, --seed ${run.seed} --smp ${run.cpus}: ${fault}`);
}

async function exercise(modules: Modules, module: string, { setUp, script, commandLine }: Twin, run: Run) {
  const machine = await modules.boot({ ...run, commandLine: `nmi_watchdog=0 ${commandLine ?? ''}`, memory: 32 << 20 });
  const result = await machine.run(
    [setUp ?? '', `insmod ${module}.ko`, script ?? '', `rmmod ${module}`, 'sleep 1'].join('\n'),
  );
  machine.dispose();
  return result;
}

type Result = Awaited<ReturnType<typeof exercise>>;

function buggyFaults(twin: Twin, { reports }: Result): string[] {
  const [first, ...rest] = reports;
  if (!first) return ['the bug was not reported'];
  if (!twin.title.test(first.title)) return [`the first report was: ${first.title}`];
  const places = buggySource(twin)
    .split('\n')
    .flatMap((line, index) => (line.includes('// here') ? [new RegExp(`\\b${twin.name}\\.ts:${index + 1}\\b`)] : []));
  const all = reports.map(({ text }) => text).join('\n');
  return [
    ...places.filter((place) => !place.test(first.text)).map((place) => `the report does not name ${place}`),
    ...(twin.says ?? []).filter((words) => !words.test(all)).map((words) => `no report says ${words}`),
    ...rest.filter(({ title }) => !twin.follows?.test(title)).map(({ title }) => `it also reported: ${title}`),
  ];
}

function correctFaults({ reports, status, stderr }: Result): string[] {
  return [
    ...reports.map(({ title }) => `correct code was reported: ${title}`),
    ...(status === 0 ? [] : [`correct code failed: ${stderr.trim()}`]),
  ];
}

function buggySource(twin: Twin): string {
  return twin.source((buggy) => buggy);
}

function flavoursOf({ flavour = 'default', harmlessOn }: Twin): Flavour[] {
  return harmlessOn ? [flavour, harmlessOn] : [flavour];
}
