// `tkconfig enable` on Linux's x86 defconfig, for options that are off there and on in allmodconfig. Linux's own
// `olddefconfig` is the judge of every answer.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { Draft } from '../src/kconfig/draft.ts';
import { findSettings, wish } from '../src/kconfig/enable/enable.ts';
import { Ways } from '../src/kconfig/enable/ways.ts';
import { formatConfig } from '../src/kconfig/files/dot-config.ts';
import { linuxEnvironment } from '../src/kconfig/linux/environment.ts';
import { Project } from '../src/kconfig/project.ts';
import { applied } from '../src/kconfig/values/configuration.ts';
import { Reference } from './kconfig/reference.ts';
import type { Suite } from './suite.ts';

const SEED = 612;
const REQUIRED_RATE = 0.99;

export const run: Suite = async function* ({ quick }) {
  const directory = mkdtempSync(join(tmpdir(), 'tkbuild-enable-'));
  try {
    const reference = new Reference(mkdtempSync(join(directory, 'linux-')));
    const answer = (target: string): string => reference.answer({ architecture: 'x86', target });
    const output = mkdtempSync(join(directory, 'ours-'));
    copyFileSync(answer('defconfig'), join(output, '.config'));
    const { config, project } = await open(reference.source, output);
    const environment = await linuxEnvironment(project.tree);

    const onAlready = new Set(enabledIn(answer('defconfig')));
    const candidates = enabledIn(answer('allmodconfig')).filter((name) => !onAlready.has(name));
    const size = quick ? 10 : 500;
    const [names = []] = fc.sample(fc.shuffledSubarray(candidates, { minLength: size, maxLength: size }), {
      seed: SEED,
      numRuns: 1,
    });

    const missed: string[] = [];
    const undone: string[] = [];
    for (const name of names) {
      const result = await findSettings(wish(new Ways(config), project.model.word(name)), config, project);
      if (result.outcome !== 'solved') {
        missed.push(`${name}: ${result.outcome}`);
        continue;
      }
      const ours = formatConfig(applied(result.settings, config), project.prefix);
      const theirs = join(output, 'result');
      writeFileSync(theirs, ours);
      reference.olddefconfig(theirs, environment);
      if (readFileSync(theirs, 'utf8') !== ours || !enabledIn(theirs).includes(name)) undone.push(name);
    }
    const allowed = Math.floor(size * (1 - REQUIRED_RATE));
    yield { name: 'options turned on', compared: size, failures: [...missed, ...undone], allowed };
    yield { name: 'answers that olddefconfig leaves as they are', compared: size - missed.length, failures: undone };
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
};

export async function open(source: string, output: string): Promise<Draft> {
  const tree = { kind: 'linux', source, output, variables: { ARCH: 'x86' }, environment: process.env } as const;
  const draft = new Draft(await Project.open(tree, { print() {}, report() {} }));
  draft.readCurrent();
  return draft;
}

function enabledIn(path: string): string[] {
  return [...readFileSync(path, 'utf8').matchAll(/^CONFIG_(\w+)=[ym]$/gm)].map(([, name = '']) => name);
}
