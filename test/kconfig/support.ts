import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { formatDiagnostic } from '../../src/ground/format-diagnostic.ts';
import { diagnosticsOf } from '../../src/ground/system-error.ts';
import { Draft } from '../../src/kconfig/draft.ts';
import { Project } from '../../src/kconfig/project.ts';
import { runConfigTarget } from '../../src/kconfig/targets.ts';
import { scratch } from '../support/files.ts';

export const MODULES = 'config MODULES\n\tbool "modules"\n\tdefault y\n\tmodules\n';

/** Runs a target on the tree in `source`, as the command would. */
export async function make(source, target, { variables = {}, kind = 'foreign', output = source, answers = '' } = {}) {
  const result = { stdout: '', stderr: '', failed: false, read: (name) => readFileSync(join(output, name), 'utf8') };
  const report = (diagnostic) => {
    result.stderr += formatDiagnostic(diagnostic, 'tkbuild').replaceAll(`${source}/`, '');
  };
  const print = (text) => {
    result.stdout += text;
  };
  try {
    const tree = { kind, source, output, variables, environment: { PATH: process.env.PATH } };
    await runConfigTarget(target, tree, { print, report, input: Readable.from([answers]) });
  } catch (thrown) {
    diagnosticsOf(thrown).forEach(report);
    result.failed = true;
  }
  return result;
}

/** The result of a target on a new tree, with `values`: the options of .config, by name. */
export async function configure(files, target = 'olddefconfig', options = {}) {
  const result = await make(scratch(typeof files === 'string' ? { Kconfig: files } : files), target, options);
  return { ...result, values: result.failed ? undefined : valuesIn(result.read('.config')) };
}

export function valuesIn(config) {
  const lines = [...config.matchAll(/^CONFIG_(\w+)=(.*)|^# CONFIG_(\w+) is not set/gm)];
  return Object.fromEntries(lines.map(([, name, value, unset]) => (name ? [name, value] : [unset, 'n'])));
}

/** A new tree, with its .config read. */
export async function open(files, variables = {}) {
  const source = scratch(files);
  const tree = { kind: 'foreign', source, output: source, variables, environment: { PATH: process.env.PATH } };
  const draft = new Draft(await Project.open(tree, { print() {}, report() {} }));
  draft.readCurrent();
  return draft;
}
