// Twin cases: one semantic patch, and one program in both TypeScript and C. A case is written in TypeScript, in so
// small a part of the language that `toC` gives its twin line for line.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Twin {
  name: string;
  patch: string;
  program: string;
}

const DIRECTORY = fileURLToPath(new URL('twins', import.meta.url));

/** Each file holds cases of the form `=== name`, the patch, `---`, the program. */
export function readTwins(): Twin[] {
  return readdirSync(DIRECTORY).flatMap((file) =>
    readFileSync(join(DIRECTORY, file), 'utf8')
      .split(/^=== /m)
      .slice(1)
      .map((text) => {
        const [, name = '', patch = '', program = ''] = /^(.*)\n([\s\S]*?)^---\n([\s\S]*)/m.exec(text) ?? [];
        return { name, patch, program };
      }),
  );
}

/** The lines that a case expects to match, which end in `// here`. */
export function markedLines({ program }: Twin): number[] {
  return program.split('\n').flatMap((line, index) => (line.endsWith('// here') ? [index + 1] : []));
}

export function toC(typescript: string): string {
  return typescript
    .replace(
      /\bfunction (\w+)\((.*?)\)/g,
      (_, name, parameters: string) => `int ${name}(${parameters.replace(/(\w+): number/g, 'int $1')})`,
    )
    .replace(/\b(?:let|const) (?=\w+( =|;))/g, 'int ')
    .replace(/([=!]=)=/g, '$1');
}
