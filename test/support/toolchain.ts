// The compiler and the linker on their own, over a miniature kernel tree.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { formatDiagnostic } from '../../src/ground/format-diagnostic.ts';
import { Compiler } from '../../src/kbuild/compile/compiler.ts';
import { realStorage } from '../../src/kbuild/engine/storage.ts';
import { inspectImage } from '../../src/kbuild/inspect/inspect.ts';
import { Sources } from '../../src/kbuild/inspect/sources.ts';
import { linkImage } from '../../src/kbuild/link/link.ts';
import { repository, scratch } from './files.ts';

const real = (name) => [name, readFileSync(join(repository, name))];
const typeOf = (value) => (value === 'y' || value === 'm' ? "'y' | 'm' | false" : typeof value);

export function toolchain(files, { config = {}, flags = [], isModule = true } = {}) {
  const root = scratch({
    ...Object.fromEntries(
      ['compiler.d.ts', 'linux/export.ts', 'linux/modinfo.ts'].map((name) => real(`src/kernel/include/${name}`)),
    ),
    'include/generated/autoconf.d.ts': Object.entries(config)
      .map(([name, value]) => `declare const ${name}: ${typeOf(value)};\n`)
      .join(''),
    ...files,
  });
  const read = (path) => (Array.isArray(realStorage.stat(path)) ? realStorage.read(path) : undefined);
  const setup = { disk: { read }, config, sourceRoot: root, outputRoot: root, kernelBuild: root };
  const compiler = new Compiler({ ...setup, external: false });
  const job = (name, own = []) => ({ source: join(root, name), modname: 'm', isModule, flags: [...flags, ...own] });
  const print = ({ diagnostics }) =>
    diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, 'tkbuild').replaceAll(`${root}/`, '')).join('');

  async function objects(names) {
    const results = await Promise.all(names.map((name) => compiler.compile(job(name))));
    for (const result of results) if (!result.object) throw new Error(print(result));
    return results.map(({ object }) => object);
  }

  return {
    root,
    compiler,
    job,
    print,
    objects,
    messages: async (name) => print(await compiler.compile(job(name))),
    typeErrors: async (...names) => print(await compiler.typecheck(names.map((name) => job(name)))),
    /** Compiles and links. `run` instantiates the image, and `log` is what it passed to `__section('log', ...)`. */
    async link(names, libraries = []) {
      const input = { objects: await objects(names), libraries: await objects(libraries) };
      const sources = new Sources(compiler, new Map([...names, ...libraries].map((name) => [name, job(name)])), false);
      const { facts, supplement, diagnostics } = await inspectImage(input, false, async () => sources);
      if (!facts) throw new Error(print({ diagnostics }));
      const image = linkImage({ ...input, supplement });
      const messages = print({ diagnostics: [...diagnostics, ...image.warnings] });
      const run = (imports = {}) => {
        const factory = runInThisContext(image.code, { filename: 'image' });
        const instance = factory(Object.assign(imports, { __loop_watchdog: imports.__loop_watchdog ?? (() => 1e6) }));
        return { ...instance, log: (instance.sections.get('log') ?? []).map(({ value }) => value) };
      };
      const undefinedNames = facts.undefinedSymbols.map(({ name }) => name);
      return { ...image, facts, run, messages, reads: sources.reads(), undefinedNames };
    },
  };
}
