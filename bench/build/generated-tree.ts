// A tree of external modules for the benchmark, ten objects to a module, and the same graph for ninja.
import { join } from 'node:path';
import { writeAtomically } from '../../src/ground/atomic-write.ts';

const OBJECTS_PER_MODULE = 10;

/** Returns the paths of the sources, from `root`. */
export function generateTree(root: string, objects: number): string[] {
  const modules = Array.from({ length: objects / OBJECTS_PER_MODULE }, (_, i) => `m${i}`);
  const parts = Array.from({ length: OBJECTS_PER_MODULE }, (_, i) => `part${i}`);
  const write = (name: string, text: string): void => writeAtomically(join(root, name), text);
  const ninja = ['rule make\n  command = cat $in > $out\n'];

  write('Kbuild', modules.map((module) => `obj-m += ${module}/\n`).join(''));
  for (const module of modules) {
    write(`${module}/Kbuild`, `obj-m := ${module}.o\n${module}-y := ${parts.map((part) => `${part}.o`).join(' ')}\n`);
    write(`${module}/${module}.h.ts`, header());
    for (const [index, part] of parts.entries()) {
      write(`${module}/${part}.ts`, source(module, index));
      ninja.push(`build ninja/${module}/${part}.o: make ${module}/${part}.ts | ${module}/${module}.h.ts\n`);
    }
    ninja.push(`build ninja/${module}.ko: make ${parts.map((part) => `ninja/${module}/${part}.o`).join(' ')}\n`);
  }
  write('build.ninja', ninja.join(''));
  return modules.flatMap((module) => parts.map((part) => `${module}/${part}.ts`));
}

function header(): string {
  return `export interface Sample {
  value: number;
  weight: number;
}

export const LIMIT = 100;
`;
}

/** Each part calls the next, and the first is the module's entry. */
function source(module: string, index: number): string {
  const isLast = index === OBJECTS_PER_MODULE - 1;
  return `import { pr_info } from 'linux/printk';
import { LIMIT, type Sample } from './${module}.h';
${isLast ? '' : `import { stage${index + 1} } from './part${index + 1}';`}

export function stage${index}(samples: Sample[]): number {
  let total = ${index};
  for (const { value, weight } of samples) {
    if (value > LIMIT) pr_info('${module}: %d is over the limit\\n', value);
    else total += value * weight;
  }
  return total${isLast ? '' : ` + stage${index + 1}(samples)`};
}
${index === 0 ? entry() : ''}`;
}

function entry(): string {
  return `
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_init } from 'linux/module';

module_init(() => (stage0([{ value: 1, weight: 2 }]) > 0 ? 0 : -1));
MODULE_DESCRIPTION('Weighs samples');
MODULE_LICENSE('GPL');
`;
}
