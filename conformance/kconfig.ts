// Kconfig beside Linux's own: byte for byte on Linux's tree, then on its test cases and on random trees.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Project } from '../src/kconfig/project.ts';
import { runTarget } from '../src/kconfig/targets.ts';
import {
  allConfigs,
  composedTargets,
  defaultConfigs,
  defconfigFiles,
  randomConfigs,
  roundTrips,
} from './kconfig/linux-cases.ts';
import { type Case, describeCase, Reference, resultName } from './kconfig/reference.ts';
import { againstConf, againstKconfiglib, firstDifference } from './kconfig/small-trees.ts';
import { upstreamTests } from './kconfig/upstream.ts';
import type { Outcome, Suite } from './suite.ts';

/** How many cases of each group a quick run takes. */
const SAMPLE = 2;

export const run: Suite = async function* ({ quick }) {
  const directory = mkdtempSync(join(tmpdir(), 'tkbuild-kconfig-'));
  const within = (name: string) => {
    mkdirSync(join(directory, name));
    return join(directory, name);
  };
  const sample = (cases: Case[]) =>
    cases.filter((_, index) => !quick || (index + 1) % Math.floor(cases.length / SAMPLE) === 0);
  try {
    const reference = new Reference(within('linux'));
    const ours = new Ours(reference.source, within('ours'));
    const compare = (name: string, cases: Case[]) => compareAll(name, cases, reference, ours);
    yield await compare('every defconfig under arch/', sample(defconfigFiles(reference)));
    yield await compare("each architecture's default", sample(defaultConfigs(reference)));
    yield await compare('all*config', sample(allConfigs()));
    yield await compare('composed targets, fragments and rewrites', sample(composedTargets(reference)));
    const trips = sample(randomConfigs()).flatMap((random) => roundTrips(random, reference));
    yield await compare('olddefconfig and savedefconfig of random configurations', trips);
    yield upstreamTests(reference.source, within('upstream'), quick);
    yield await againstConf(reference.conf, within('random'), quick ? 40 : 500);
    yield await againstKconfiglib(within('older'), quick ? 40 : 500);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
};

async function compareAll(name: string, cases: Case[], reference: Reference, ours: Ours): Promise<Outcome> {
  const failures: string[] = [];
  for (const run of cases) {
    const difference = firstDifference(
      readFileSync(reference.answer(run), 'latin1'),
      readFileSync(await ours.answer(run), 'latin1'),
    );
    if (difference) failures.push(`${describeCase(run)}: ${difference}`);
  }
  return { name, compared: cases.length, failures };
}

/** Runs cases in this process, reading the tree again only when the architecture changes. */
class Ours {
  private project: Project | undefined;

  constructor(
    private readonly source: string,
    private readonly output: string,
  ) {}

  async answer(run: Case): Promise<string> {
    const { source, output } = this;
    const { architecture, target, variables = {}, start } = run;
    if (this.project?.variable('ARCH') !== architecture) {
      const tree = {
        kind: 'linux',
        source,
        output,
        variables: { ARCH: architecture },
        environment: process.env,
      } as const;
      this.project = await Project.open(tree, { print: () => {}, report: () => {} });
    }
    for (const name of ['.config', 'defconfig']) rmSync(join(output, name), { force: true });
    if (start) copyFileSync(start, join(output, '.config'));
    await runTarget(target, this.project.withVariables(variables));
    return join(output, resultName(run));
  }
}
