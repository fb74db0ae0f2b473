import { formatDiagnostic } from '../../../src/ground/format-diagnostic.ts';
import { diagnosticsOf } from '../../../src/ground/system-error.ts';
import { readTextBytes } from '../../../src/ground/text.ts';
import { acceptsFlag, acceptsLinkerFlag } from '../../../src/kbuild/compile/flags.ts';
import { planBuild } from '../../../src/kbuild/plan/plan-build.ts';
import { scratch } from '../../support/files.ts';

/** A request to build `directory` in place, as an external module unless `changes` says otherwise. */
export function requestFor(directory, changes = {}) {
  return {
    sourceRoot: directory,
    outputRoot: directory,
    kernelSource: '/kernel/source',
    kernelBuild: '/kernel/build',
    external: true,
    config: {},
    kernelRelease: '6.12.0-test',
    assignments: [],
    ...changes,
  };
}

export function hostFor(environment = { PATH: process.env.PATH }) {
  return { read: readTextBytes, environment, acceptsFlag, acceptsLinkerFlag };
}

/** A scratch tree. `sources` names empty files, with spaces between. */
export function treeOf(files, sources = '') {
  return scratch({ ...Object.fromEntries(sources.match(/\S+/g)?.map((name) => [name, '']) ?? []), ...files });
}

export function planOf(files, sources, changes) {
  return planBuild(requestFor(treeOf(files, sources), changes), hostFor());
}

/** Diagnostics as the user sees them, less the scratch directory. */
export function shown(diagnostics) {
  return diagnostics
    .map((each) => formatDiagnostic(each, 'tkbuild'))
    .join('')
    .replace(/\S*tkbuild-test-\w+\//g, '');
}

/** What planning fails with, as the user sees it. */
export function failureOf(files, sources, changes) {
  try {
    planOf(files, sources, changes);
  } catch (thrown) {
    return shown(diagnosticsOf(thrown));
  }
  throw new Error('planning succeeded');
}
