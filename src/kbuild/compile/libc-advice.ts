// The compiler's fixes speak of the kernel's headers. In a user program, a name that is missing is the C library's.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { KERNEL_INCLUDE, LIBC } from './kernel-paths.ts';

const MISSING_NAME =
  /(?:Cannot find name|has no exported member(?: named)?|for import) ['"](\w+)|^'(\w+)' does not exist in a kernel/;
const MISSING_HEADER = /^<?([\w/]+)(?:\.h)?>?: No such file or directory/;
const UNLISTED = `${join(packageRoot, 'docs/user-programs.md')} lists all that a program has`;

export function forProgram(diagnostic: Diagnostic): Diagnostic {
  const { message, fix } = diagnostic;
  const [, header] = MISSING_HEADER.exec(message) ?? [];
  const [, name] = MISSING_NAME.exec(message)?.filter(Boolean) ?? [];
  if (!header && !name) return diagnostic;
  const names = libcNames();
  if (header)
    return {
      ...diagnostic,
      fix: [...names.values()].includes(header)
        ? `write '${header}'`
        : /^(write|did you)/.test(fix ?? '')
          ? fix
          : UNLISTED,
    };
  const found = names.get(name as string);
  if (found) return { ...diagnostic, fix: `import { ${name} } from '${found}';` };
  return {
    ...diagnostic,
    fix:
      name === 'console'
        ? "use printf, from 'stdio'"
        : (didYouMean(name as string, [...names.keys()]) ?? (fix?.startsWith('did you') ? fix : UNLISTED)),
  };
}

/** The header of each name that a program can import. */
export function libcNames(): Map<string, string> {
  const files = readdirSync(join(packageRoot, LIBC), { recursive: true, encoding: 'utf8' }).sort();
  const headers = ['linux/types', ...files.flatMap((file) => /^(?!internal)(.*)\.ts$/.exec(file)?.[1] ?? [])];
  return new Map(headers.flatMap((header) => namesIn(header).map((name) => [name, header] as const)));
}

function namesIn(header: string): string[] {
  const text = readFileSync(
    join(packageRoot, /^(linux|asm)\//.test(header) ? KERNEL_INCLUDE : LIBC, `${header}.ts`),
    'utf8',
  );
  const all = (within: string, pattern: RegExp): string[] =>
    Array.from(within.matchAll(pattern), (match) => match[1] as string);
  return [
    ...all(text, /^export (?:async )?(?:const|function|interface|type) (\w+)/gm),
    ...all(text, /^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => all(list, /(\w+)\s*(?:,|$)/g)),
    ...all(text, /^export \* from '(.*)'/gm).flatMap(namesIn),
  ];
}
