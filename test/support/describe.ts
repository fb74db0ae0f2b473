import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSync } from 'oxc-parser';
import { describeSymbol, findSymbol } from '../../src/kbuild/compile/genksyms/describe-symbol.ts';
import { repository } from './files.ts';

const ROOT = '/sources';
const kernelFiles = new Map();

function parse(path, text) {
  const { program, errors } = parseSync(path, text, { preserveParens: false });
  if (errors.length > 0) throw new Error(`${path}: ${errors[0].message}`);
  return { path, text, program };
}

function kernelFile(path) {
  if (!kernelFiles.has(path) && existsSync(path)) kernelFiles.set(path, parse(path, readFileSync(path, 'utf8')));
  return kernelFiles.get(path);
}

/** Sources held in memory, with the kernel's real headers. A string is `main.ts`; a package `p` is `p.d.ts`. */
export function sourcesOf(sources, constants = {}) {
  const texts = typeof sources === 'string' ? { 'main.ts': sources } : sources;
  const parsed = new Map(
    Object.entries(texts).map(([name, text]) => [join(ROOT, name), parse(join(ROOT, name), text)]),
  );
  const files = {
    constant: (name) => constants[name],
    warn() {},
    resolveTypes(specifier, importer) {
      const stems = specifier.startsWith('.')
        ? [join(dirname(importer.path), specifier)]
        : [join(ROOT, specifier), join(repository, 'src/kernel/include', specifier)];
      const paths = stems.flatMap((stem) => [`${stem}.ts`, `${stem}.d.ts`]);
      return paths.map((path) => parsed.get(path) ?? kernelFile(path)).find(Boolean);
    },
  };
  return { file: parsed.values().next().value, files, all: [...parsed.values()] };
}

/** The description of a symbol of the first file. */
export function described(sources, name = 'f', constants = {}) {
  const { file, files, all } = sourcesOf(sources, constants);
  return describeSymbol(name, findSymbol(name, file, files), files, all);
}
