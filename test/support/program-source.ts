// Completes the body of a fixture's user program, as module-source.ts does a module's.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { packageRoot } from '../../src/ground/package.ts';

const LIBC = join(packageRoot, 'src/libc');
const INCLUDE = join(packageRoot, 'src/kernel/include');

const headers = new Map(
  [
    'linux/types',
    ...fastGlob.sync('{.,sys}/*.ts', { cwd: LIBC }).map((path) => path.replace(/^\.\/|\.ts$/g, '')),
  ].flatMap((header) => namesIn(header).map((name) => [name, header] as const)),
);

/** The files for `buildModules` that make a program of each body. One without a `main` is the body of that. */
export function programFiles(bodies: Record<string, string>): Record<string, string> {
  const sources = Object.entries(bodies).map(([name, body]) => [`${name}.ts`, programSource(body)]);
  return { ...Object.fromEntries(sources), 'Kbuild.extra': `userprogs := ${Object.keys(bodies).join(' ')}\n` };
}

function programSource(body: string): string {
  const text = body.includes('function main')
    ? body
    : `export async function main(argc: number, argv: string[]) { ${body}\n}`;
  const declared = new Set(matches(text, /\b(?:const|let|function) (\w+)/g));
  const used = new Set(matches(text.replace(/'(?:\\.|[^'\n])*'/g, ''), /(?<![\w$]|[^.]\.)([A-Za-z_]\w*)/g));
  const imports = [...headers].filter(([name]) => used.has(name) && !declared.has(name));
  return `${text}\n${imports.map(([name, header]) => `import { ${name} } from '${header}';\n`).join('')}`;
}

function namesIn(header: string): string[] {
  const text = readFileSync(join(/^(linux|asm)\//.test(header) ? INCLUDE : LIBC, `${header}.ts`), 'utf8');
  return [
    ...matches(text, /^export (?:async )?(?:const|function|interface|type) (\w+)/gm),
    ...matches(text, /^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => matches(list, /(\w+)\s*(?:,|$)/g)),
    ...matches(text, /^export \* from '(.*)'/gm).flatMap(namesIn),
  ];
}

function matches(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] as string);
}
