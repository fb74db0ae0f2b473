// Versioning against TypeScript's own declaration emitter, and the formats against Debian's real modules.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { FormatError } from '../src/formats/format-error.ts';
import { modinfoValues, moduleName, readModinfo } from '../src/formats/modinfo.ts';
import { readModuleFile } from '../src/formats/module-file.ts';
import { readModuleList } from '../src/formats/module-index.ts';
import { declaredName, type TypeDescription } from '../src/formats/type-description.ts';
import { explainDifference } from '../src/formats/type-difference.ts';
import { DiagnosticError } from '../src/ground/diagnostic.ts';
import { packageRoot } from '../src/ground/package.ts';
import { readTextBytes } from '../src/ground/text.ts';
import { describeSymbol, findSymbol } from '../src/kbuild/compile/genksyms/describe-symbol.ts';
import { Resolver } from '../src/kbuild/compile/resolve.ts';
import type { SourceFile } from '../src/kbuild/compile/source-files.ts';
import { SourceTree } from '../src/kbuild/compile/source-tree.ts';
import { linuxImage } from './references.ts';
import type { Outcome, Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  yield sourcesAgainstDeclarations();
  yield nativeModules(quick ? 50 : Number.POSITIVE_INFINITY);
  yield builtInModules();
};

/** The tools' own functions and classes are a large body of real TypeScript, with npm packages in its types. */
function sourcesAgainstDeclarations(): Outcome {
  const outcome: Outcome = { name: 'CRCs equal from a source and from its .d.ts', compared: 0, failures: [] };
  // Below node_modules, the declarations find the same packages as the sources.
  const emitted = mkdtempSync(join(packageRoot, 'node_modules/.declarations-'));
  try {
    const options = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--rootDir', '.'];
    execFileSync('npx', ['tsc', '-p', '.', ...options, '--outDir', emitted], { cwd: packageRoot });
    const describe = describerOfFiles();
    const paths = readdirSync(emitted, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.d.ts'));
    const namesIn = (path: string, pattern: RegExp) =>
      Array.from(readFileSync(join(emitted, path), 'utf8').matchAll(pattern), ([, name = '']) => name);
    // A constant is versioned by what it is set to, and where a declaration gives only a type, that is lost.
    const valueless = new Set(paths.flatMap((path) => namesIn(path, /declare const (\w+):/g)));
    for (const path of paths) {
      const declarations = join(emitted, path);
      for (const name of namesIn(path, /^export declare (?:function|class) (\w+)/gm)) {
        const fromSource = describe(name, join(packageRoot, path.replace(/d\.ts$/, 'ts')));
        // Refused: its type is not spelled out, or is Node's.
        if (!fromSource) continue;
        if (fromSource.definitions.some(([id]) => valueless.has(declaredName(id)))) continue;
        const fromDeclaration = describe(name, declarations);
        const [difference] = fromDeclaration
          ? explainDifference(name, fromSource, fromDeclaration)
          : [`${name}: refused`];
        outcome.compared++;
        if (difference) outcome.failures.push(`${path}: ${difference}`);
      }
    }
  } finally {
    rmSync(emitted, { recursive: true });
  }
  return outcome;
}

function describerOfFiles(): (name: string, path: string) => TypeDescription | undefined {
  const roots = { sourceRoot: packageRoot, outputRoot: packageRoot, kernelBuild: packageRoot };
  const tree = new SourceTree({ disk: { read: readTextBytes }, config: {}, external: false, ...roots });
  const resolver = new Resolver(tree, []);
  const files = {
    constant: () => undefined,
    warn() {},
    resolveTypes(specifier: string, importer: SourceFile) {
      const path = resolver.findTypes(specifier, importer.path, new Set());
      return path ? tree.load(path) : undefined;
    },
  };
  return (name, path) => {
    try {
      return describeSymbol(name, findSymbol(name, tree.load(path), files), files);
    } catch (thrown) {
      if (thrown instanceof DiagnosticError) return undefined;
      throw thrown;
    }
  };
}

function nativeModules(limit: number): Outcome {
  const { modules, modulesOrder } = linuxImage();
  const paths = readModuleList(readFileSync(modulesOrder, 'utf8')).slice(0, limit);
  const failures = paths.flatMap((path) => {
    const reason = refusalOf(execFileSync('xz', ['-dc', join(modules, `${path}.xz`)], { maxBuffer: 1 << 28 }));
    return reason.includes('x86-64 machine code') ? [] : [`${path}: ${reason}`];
  });
  return { name: "Debian's modules refused as x86-64 code", compared: paths.length, failures };
}

function refusalOf(bytes: Uint8Array): string {
  try {
    readModuleFile(bytes);
    return 'accepted';
  } catch (thrown) {
    if (thrown instanceof FormatError) return thrown.message;
    throw thrown;
  }
}

/** modules.builtin is made from the `file` entries of modules.builtin.modinfo, there as here. */
function builtInModules(): Outcome {
  const { modules } = linuxImage();
  const modinfo = readModinfo(readFileSync(join(modules, 'modules.builtin.modinfo')));
  const paths = readModuleList(readFileSync(join(modules, 'modules.builtin'), 'utf8'));
  const failures = paths.filter((path) => {
    const files = modinfoValues(modinfo, `${moduleName(path)}.file`).flatMap((value) => value.split(' '));
    return !files.some((file) => path === `kernel/${file}.ko`);
  });
  return { name: "Debian's built-in modules found in modules.builtin.modinfo", compared: paths.length, failures };
}
