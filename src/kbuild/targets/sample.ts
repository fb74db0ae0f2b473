// A copy of one of the in-tree modules, to build as an external one.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { readText } from '../../ground/text.ts';

const SAMPLES = join(packageRoot, 'modules');
const NEIGHBOUR = /(?<=from ')\.\.\/([\w-]+)\//g;

/** By name. The samples that it imports from come with it, in the same directory. */
export function sampleFiles(sample: string): Record<string, string> {
  const known = readdirSync(SAMPLES, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? entry.name : [],
  );
  if (!known.includes(sample))
    fail(`SAMPLE=${sample}: there is no such sample`, { fix: `name one of: ${known.join(', ')}` });
  const files: Record<string, string> = { Kbuild: '' };
  const wanted = new Set([sample]);
  for (const name of wanted) {
    for (const file of readdirSync(join(SAMPLES, name))) {
      const text = readText(join(SAMPLES, name, file)) ?? '';
      for (const [, neighbour] of text.matchAll(NEIGHBOUR)) wanted.add(neighbour as string);
      if (file === 'Kbuild') files.Kbuild += unconditional(text);
      else files[file] = text.replace(NEIGHBOUR, './');
    }
  }
  return files;
}

/** The copy is a module whatever the kernel's configuration says of the original. */
function unconditional(kbuild: string): string {
  return kbuild
    .replace(/^ifdef CONFIG_\w+\n(.*?)^endif\n/gms, '$1')
    .replace(/obj-\$\(CONFIG_\w+\)/g, 'obj-m')
    .replace(/-\$\(CONFIG_\w+\)/g, '-y');
}
