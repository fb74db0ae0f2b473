// Runs TypeScript's native compiler, directly: its Node wrapper takes longer to start than a small module takes to check.
import { spawn } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { type Diagnostic, error, fail } from '../../../ground/diagnostic.ts';
import { makeTemporaryDirectory } from '../../../ground/temporary-directory.ts';
import { withPatientCollector } from '../go-collector.ts';
import { COMPILER_OPTIONS } from '../tsconfig.ts';

/** `collect` may read what tsc wrote into `directory`, which is removed afterwards. */
export async function runTsc(
  files: readonly string[],
  options: object,
  collect?: (directory: string) => void,
): Promise<Diagnostic[]> {
  const directory = makeTemporaryDirectory();
  try {
    const config = { compilerOptions: { ...COMPILER_OPTIONS, ...options }, files };
    writeFileSync(join(directory, 'tsconfig.json'), JSON.stringify(config));
    const { succeeded, output } = await execute(['--project', directory, '--pretty', 'false', ...threading()]);
    const diagnostics = parseDiagnostics(output);
    if (!succeeded && diagnostics.length === 0) {
      return [error(`the type checker stopped without a verdict: ${output.split('\n', 1)[0] || 'it was killed'}`)];
    }
    collect?.(directory);
    return diagnostics;
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Its threads cost two thirds more processor time, which is lost unless this process and esbuild leave cores free. */
function threading(): string[] {
  return availableParallelism() > 2 ? [] : ['--singleThreaded'];
}

function execute(args: string[]): Promise<{ succeeded: boolean; output: string }> {
  return new Promise((done, failed) => {
    const child = withPatientCollector(() => spawn(tscPath(), args, { cwd: '/', stdio: ['ignore', 'pipe', 'pipe'] }));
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

function parseDiagnostics(output: string): Diagnostic[] {
  const entries = output.matchAll(/^(?:(\S.*?)\((\d+),(\d+)\): )?error (TS\d+): (.*)((?:\n +.*)*)/gm);
  return [...entries].map(([, file, line, column, code, message, elaboration = '']) =>
    error(`${message} [${code}]`, {
      location: file ? { file: resolve('/', file), line: Number(line), column: Number(column) } : undefined,
      notes: elaboration
        .split('\n')
        .slice(1)
        .map((note) => ({ message: note.trim() })),
    }),
  );
}
