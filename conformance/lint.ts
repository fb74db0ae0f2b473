// `tkconfig lint` on Linux's x86 defconfig. Linux's own `conf` must warn of the unmet dependency under the settings that
// come with each unsafe select, and must find no other in random configurations.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatConfig } from '../src/kconfig/files/dot-config.ts';
import { lintTree } from '../src/kconfig/lint/lint.ts';
import { linuxEnvironment } from '../src/kconfig/linux/environment.ts';
import { applied } from '../src/kconfig/values/configuration.ts';
import { open } from './enable.ts';
import { Reference } from './kconfig/reference.ts';
import type { Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  const directory = mkdtempSync(join(tmpdir(), 'tkbuild-lint-'));
  try {
    const reference = new Reference(mkdtempSync(join(directory, 'linux-')));
    const output = mkdtempSync(join(directory, 'ours-'));
    copyFileSync(reference.answer({ architecture: 'x86', target: 'defconfig' }), join(output, '.config'));
    const { config, project } = await open(reference.source, output);
    const environment = await linuxEnvironment(project.tree);
    const trial = join(output, 'trial');
    const unmetInTrial = (): string[] =>
      Array.from(
        reference.olddefconfig(trial, environment).matchAll(/dependencies detected for (\w+)/g),
        ([, name = '']) => name,
      );

    const findings = await lintTree(config, project);
    const unsafe = findings.filter(({ check }) => check === 'unsafe-select').map(({ message }) => message);
    const targetOf = (message: string): string => /can select (\w+)/.exec(message)?.[1] ?? '';
    const unconfirmed = unsafe.filter((message) => {
      const words = [...message.replace(/.*; /, '').matchAll(/(\w+)=([-\w]+)/g)];
      const settings = new Map(words.map(([, name = '', text = '']) => [project.model.word(name), text]));
      writeFileSync(trial, formatConfig(applied(settings, config), project.prefix));
      return !unmetInTrial().includes(targetOf(message));
    });
    const undecided = findings.filter(({ check }) => check === 'undecided').map(({ message }) => message);
    const failures = [...unconfirmed, ...undecided];
    yield { name: 'unsafe selects that conf confirms', compared: unsafe.length + undecided.length, failures };

    const seeds = Array.from({ length: quick ? 2 : 30 }, (_, index) => String(index + 1));
    const missed = seeds.flatMap((KCONFIG_SEED) => {
      copyFileSync(reference.answer({ architecture: 'x86', target: 'randconfig', variables: { KCONFIG_SEED } }), trial);
      const news = unmetInTrial().filter((name) => !unsafe.map(targetOf).includes(name));
      return news.length > 0 ? `seed ${KCONFIG_SEED}: ${news.join(' ')}` : [];
    });
    yield { name: 'random configurations with no other unmet dependency', compared: seeds.length, failures: missed };
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
};
