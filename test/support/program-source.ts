// Completes the body of a fixture's user program, as module-source.ts does a module's.
import { libcNames } from '../../src/kbuild/compile/libc-advice.ts';

const headers = libcNames();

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

function matches(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] as string);
}
