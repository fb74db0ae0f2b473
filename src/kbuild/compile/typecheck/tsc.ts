// Runs TypeScript's native compiler, directly: its Node wrapper takes longer to start than a small module takes to check.
import { spawn } from 'node:child_process';
import { readdirSync, rmdirSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { type Diagnostic, error, fail } from '../../../ground/diagnostic.ts';
import { makeTemporaryDirectory } from '../../../ground/temporary-directory.ts';
import { readText } from '../../../ground/text.ts';
import { COMPILER_OPTIONS } from '../tsconfig.ts';
import { PlainNames } from './plain-names.ts';

/** Where tsc is to look for what is imported. */
export interface Resolution {
  /** The file of each specifier that is on the include path or is an alias. */
  included: ReadonlyMap<string, string>;
  kernelInclude: string;
  rootDirs: string[];
  /** Whether NULL is to fit every type. */
  hasLooseNull?: boolean;
}

interface TscResult {
  diagnostics: Diagnostic[];
  /** The files that it read, but for its own library. */
  read: string[];
  /** By the path of the source. */
  declarations: Map<string, string>;
}

const DECLARING = {
  noEmit: false,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: '/',
  outDir: 'types',
};

/** Checks the files; or, if there are some to `declare`, works out the declarations of those and checks nothing. */
export async function runTsc(
  files: readonly string[],
  resolution: Resolution,
  declare?: readonly string[],
): Promise<TscResult> {
  const program = tscPath();
  const directory = makeTemporaryDirectory();
  try {
    const names = new PlainNames(directory, [
      ...files,
      ...resolution.included.values(),
      resolution.kernelInclude,
      ...resolution.rootDirs,
    ]);
    const plain = (path: string): string => names.plain(path);
    const paths = Object.fromEntries([...resolution.included].map(([specifier, path]) => [specifier, [plain(path)]]));
    if (resolution.hasLooseNull) {
      const [real, loose] = [plain(join(resolution.kernelInclude, 'linux/types.ts')), join(directory, 'types.ts')];
      writeFileSync(loose, `export * from ${JSON.stringify(real)}; export const NULL: any = 0;`);
      paths['linux/types'] = [loose];
    }
    const options = {
      paths: { ...paths, '*': [`${plain(resolution.kernelInclude)}/*`] },
      rootDirs: resolution.rootDirs.map(plain),
    };
    const config = {
      compilerOptions: { ...COMPILER_OPTIONS, ...options, ...(declare && DECLARING) },
      files: files.map(plain),
    };
    writeFileSync(join(directory, 'tsconfig.json'), JSON.stringify(config));
    const args = ['--project', directory, '--pretty', 'false', '--listFiles', ...threading()];
    const { succeeded, output } = await execute(program, args);

    const diagnostics = parseDiagnostics(output, names);
    const lines = output.split('\n');
    if (!succeeded && diagnostics.length === 0) {
      const reason = lines.find((line) => !line.startsWith('/')) || 'it was killed';
      diagnostics.push(error(`the type checker stopped without a verdict: ${reason}`));
    }
    const read = lines.filter((line) => line.startsWith('/') && !line.startsWith(dirname(program)));
    const declarations = new Map<string, string>();
    for (const path of declare ?? []) {
      const text = readText(join(directory, 'types', plain(path).replace(/\.ts$/, '.d.ts')));
      if (text !== undefined) declarations.set(path, text);
    }
    return { diagnostics, read: read.map((path) => names.real(path)), declarations };
  } finally {
    remove(directory);
  }
}

/** It nearly always holds one file, and Node takes milliseconds to load its recursive removal. */
function remove(directory: string): void {
  try {
    for (const name of readdirSync(directory)) unlinkSync(join(directory, name));
    rmdirSync(directory);
  } catch {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Its threads cost two thirds more processor time, which is lost unless this process and esbuild leave cores free. */
function threading(): string[] {
  return availableParallelism() > 2 ? [] : ['--singleThreaded'];
}

function execute(program: string, args: string[]): Promise<{ succeeded: boolean; output: string }> {
  return new Promise((done, failed) => {
    const child = spawn(program, args, { cwd: '/', stdio: ['ignore', 'pipe', 'pipe'] });
    const chunks: Buffer[] = [];
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => chunks.push(chunk));
    child.on('error', failed);
    child.on('close', (status) => done({ succeeded: status === 0, output: Buffer.concat(chunks).toString() }));
  });
}

function tscPath(): string {
  const name = `@typescript/typescript-${process.platform}-${process.arch}`;
  try {
    const fromTypeScript = createRequire(createRequire(import.meta.url).resolve('typescript/package.json'));
    return join(dirname(fromTypeScript.resolve(`${name}/package.json`)), 'lib/tsc');
  } catch {
    fail(`the type checker, npm package ${name}, is not installed`, {
      fix: 'install tkbuild again, without --omit=optional',
    });
  }
}

function parseDiagnostics(output: string, names: PlainNames): Diagnostic[] {
  const entries = output.matchAll(/^(?:(\S.*?)\((\d+),(\d+)\): )?error (TS\d+): (.*)((?:\n +.*)*)/gm);
  return [...entries].map(([, file, line, column, code, message, elaboration = '']) =>
    error(`${message} [${code}]`, {
      location: file ? { file: names.real(resolve('/', file)), line: Number(line), column: Number(column) } : undefined,
      notes: elaboration
        .split('\n')
        .slice(1)
        .map((note) => ({ message: note.trim() })),
    }),
  );
}
