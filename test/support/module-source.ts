// Completes the body of a fixture module, so that a test shows only what it is about.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { packageRoot } from '../../src/ground/package.ts';

const INCLUDE = join(packageRoot, 'src/kernel/include');

let headers: Map<string, string> | undefined;

/**
 * Adds an import for each name that the body uses, does not declare, and a header exports; and MODULE_LICENSE, if it
 * has none. `init` and `exit`, if it declares them, are registered. All that goes at the end, so lines keep their numbers.
 */
export function moduleSource(body: string): string {
  const declared = new Set(matches(body, /\b(?:const|let|function\*?|class|interface|type) (\w+)/g));
  for (const list of matches(body, /\bimport (?:type )?\{([^}]*)\}/g))
    for (const name of matches(list, /(\w+)/g)) declared.add(name);

  const registers = (name: string): boolean => declared.has(name) && !body.includes(`module_${name}(`);
  const text = [
    body,
    registers('init') && 'module_init(init);',
    registers('exit')
      ? 'module_exit(exit);'
      : registers('init') && !body.includes('module_exit(') && 'module_exit(() => {});',
    !body.includes('MODULE_LICENSE') && "MODULE_LICENSE('GPL');",
    !body.includes('MODULE_DESCRIPTION') && "MODULE_DESCRIPTION('A fixture');",
  ]
    .filter(Boolean)
    .join('\n');

  headers ??= readHeaders();
  const used = new Set(matches(text.replace(/'(?:\\.|[^'\n])*'/g, ''), /(?<![\w$]|[^.]\.)([A-Za-z_]\w*)/g));
  const imports = [...headers].filter(([name]) => used.has(name) && !declared.has(name));
  return `${text}\n${imports.map(([name, header]) => `import { ${name} } from '${header}';\n`).join('')}`;
}

/** The header that exports each name. One that modules are meant to import wins over a `_types` header. */
export function readHeaders(): Map<string, string> {
  const paths = fastGlob.sync('*/**/*.ts', { cwd: INCLUDE }).sort();
  const ordered = [
    ...paths.filter((path) => path.includes('_types')),
    ...paths.filter((path) => !path.includes('_types')),
  ];
  return new Map(
    ordered.flatMap((path) => {
      const text = readFileSync(join(INCLUDE, path), 'utf8');
      const names = [
        ...matches(text, /^export (?:declare |async )?(?:const|let|function\*?|interface|type) (\w+)/gm),
        ...matches(text, /^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => matches(list, /(\w+)\s*(?:,|$)/g)),
      ];
      return names.map((name) => [name, path.slice(0, -'.ts'.length)] as const);
    }),
  );
}

function matches(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] as string);
}
