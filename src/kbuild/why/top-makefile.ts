// A tree whose top Makefile lists the directories, in `libs-y`, `core-y` and the like, as U-Boot's and BusyBox's do.
// That Makefile is evaluated in the place of a top Kbuild file, with those lists taken for `obj-y`.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { DiagnosticError, fail } from '../../ground/diagnostic.ts';
import { readText, readTextBytes } from '../../ground/text.ts';
import type { Tree as Configured } from '../../kconfig/tree.ts';
import { Make } from '../make/make.ts';
import type { Observer } from '../make/reader.ts';
import type { Statement } from '../make/statement.ts';
import { simple, type Variable } from '../make/variables.ts';
import { words } from '../make/words.ts';
import type { PlanRequest } from '../plan/plan.ts';
import { type Directory, Tree } from '../plan/tree.ts';

const TOP_LIST = /^(libs|core|drivers|net|init|virt)-(y|m|n|)$/;

export function listsInTopMakefile({ kind, source }: Configured): boolean {
  return (
    kind === 'foreign' && /^(libs|core|drivers)-(y|\$\S+)\s*[:+]?=/m.test(readText(join(source, 'Makefile')) ?? '')
  );
}

/**
 * Such a Makefile looks for the files that a build makes of `.config`, so it is given a directory that has them.
 * `dotConfig` is the configuration's text.
 */
export function withTopMakefile<T>(
  request: PlanRequest,
  configured: Configured,
  dotConfig: string,
  work: (tree: Tree) => T,
): T {
  const outputRoot = mkdtempSync(join(tmpdir(), 'tkbuild-why-'));
  try {
    mkdirSync(join(outputRoot, 'include/config'), { recursive: true });
    for (const name of ['.config', 'include/config/auto.conf']) writeFileSync(join(outputRoot, name), dotConfig);
    return work(new TopMakefileTree({ ...request, outputRoot }, configured));
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return fail("tkbuild cannot tell what this tree builds, because it cannot follow the tree's makefiles", {
      notes: thrown.diagnostics.map(({ message, location }) => ({ message, location })),
    });
  } finally {
    rmSync(outputRoot, { recursive: true, force: true });
  }
}

class TopMakefileTree extends Tree {
  constructor(request: PlanRequest, { environment, output, source }: Configured) {
    // BusyBox generates its Kbuild files in the output directory.
    const read = (path: string) =>
      readTextBytes(path) ??
      (path.startsWith(`${source}/`) ? readTextBytes(output + path.slice(source.length)) : undefined);
    super(request, { read, environment, probes: { compiler: () => true, linker: () => true } });
  }

  override evaluate(path: string, parent?: Directory, observe?: (make: Make) => Observer): Directory | undefined {
    if (path !== '.') return super.evaluate(path, parent, observe);
    const given = new Map<string, Variable>([
      ['KBUILD_SRC', simple(this.sourceRoot, 'command line')],
      // Every flag is taken to work, as in the Kbuild files below: the board's compiler may not be installed.
      ['try-run', { value: '$(2)', flavor: 'recursive', origin: 'override' }],
    ]);
    const make = new Make(this.world, { predefined: (name) => given.get(name), includeDirectory: this.sourceRoot });
    const observer = observe?.(make);
    const lists = new Map<string, string[]>();
    make.observer = (statement, line, conditionals) => {
      const listing = asListing(statement, make);
      if (listing?.mode === 'y' && !conditionals.skipping && listing.directories.length > 0) {
        lists.set(listing.list, [...(listing.appends ? (lists.get(listing.list) ?? []) : []), ...listing.directories]);
      }
      observer?.(listing?.statement ?? statement, line, conditionals);
    };
    make.include(`${this.sourceRoot}/Makefile`, true);
    const isThere = (directory: string) =>
      ['Kbuild', 'Makefile'].some((name) => this.world.makefile(posix.join(this.sourceRoot, directory, name)));
    const directories = [...new Set([...lists.values()].flat())].filter(isThere);
    if (directories.length === 0) fail('its top Makefile lists no directory that has a Kbuild file or a Makefile');
    // Only the directories are wanted of the top Makefile: its other lists mean something else to it.
    for (const name of ['obj-m', 'lib-y', 'subdir-y', 'subdir-m']) make.variables.globals.set(name, undefined);
    make.variables.globals.set('obj-y', simple(directories.join(' '), 'override'));
    return { path, makefile: join(this.request.sourceRoot, 'Makefile'), make, parent };
  }
}

/** An assignment to one of the top lists, and the same line as it would stand in a Kbuild file. */
function asListing(statement: Statement, make: Make) {
  if (statement.kind !== 'assign') return undefined;
  const { name: written, operator, value } = statement;
  const [head] = typeof written !== 'string' && written.kind === 'sequence' ? written.parts : [written];
  if (typeof head !== 'string' || !/^[a-z]+-/.test(head)) return undefined;
  const [, list = '', mode] = TOP_LIST.exec(make.expand(written)) ?? [];
  // A line that only rewrites its own list, from directories to their archives, lists nothing.
  if (mode === undefined || value.includes(`$(${list}-y`)) return undefined;
  const tail = typeof written !== 'string' && written.kind === 'sequence' ? written.parts.slice(1) : [];
  const name = { kind: 'sequence' as const, parts: [head.replace(list, 'obj'), ...tail] };
  const directories = words(make.expandText(value)).filter((word) => word.endsWith('/'));
  return { list, mode, directories, appends: operator === '+=', statement: { ...statement, name } };
}
