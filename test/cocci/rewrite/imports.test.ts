import { expect, it } from 'vitest';
import { Source } from '../../../src/cocci/code/source.ts';
import { Headers } from '../../../src/cocci/rewrite/headers.ts';
import { mendImports } from '../../../src/cocci/rewrite/imports.ts';
import { scratch } from '../../support/files.ts';

const INCLUDE = {
  'x/alloc.ts': "export * from './flags_types';\nexport { make, old } from '../impl';\nexport function free() {}",
  'x/flags_types.ts': 'export const FLAG = 1;\nexport type Flags = number;',
};

it.each([
  [
    'joins an import of the same header, in order',
    "import { free, old } from 'x/alloc';\n",
    'free(old)',
    'free(old, make)',
    "import { free, make, old } from 'x/alloc';\n",
  ],
  [
    'drops what is no longer used',
    "import { free, old } from 'x/alloc';\n",
    'free(old)',
    'free(make)',
    "import { free, make } from 'x/alloc';\n",
  ],
  ['drops an import that is left empty', "import { old } from 'x/alloc';\n", 'old()', 'g()', ''],
  [
    'keeps what was unused before',
    "import { free, old } from 'x/alloc';\n",
    'old()',
    'g()',
    "import { free } from 'x/alloc';\n",
  ],
  [
    'prefers a header that is imported already',
    "import { old } from 'x/alloc';\n",
    'old()',
    'old(FLAG)',
    "import { FLAG, old } from 'x/alloc';\n",
  ],
  [
    'keeps a list over several lines',
    "import {\n  free, // why\n  old,\n} from 'x/alloc';\n",
    'free(old)',
    'free(old, make)',
    "import {\n  free, // why\n  make,\n  old,\n} from 'x/alloc';\n",
  ],
  [
    'copies the style of the others',
    'import { a } from "a"\nimport { z } from "./z"\n',
    'a(z)',
    'a(z, make)',
    'import { a } from "a"\nimport { make } from "x/alloc"\nimport { z } from "./z"\n',
  ],
  [
    'adds no value to an import of types',
    "import type { T } from 'x/alloc';\n",
    'g<T>()',
    'make<T>()',
    "import { make } from 'x/alloc';\nimport type { T } from 'x/alloc';\n",
  ],
  [
    'goes below the opening comment',
    '// About this file.\n\n// About g.\n',
    'g()',
    'g(1 as Flags)',
    "// About this file.\n\nimport { type Flags } from 'x/flags_types';\n\n// About g.\n",
  ],
  ['leaves a name that the file declares', 'const make = 1;\n', 'g()', 'g(make)', 'const make = 1;\n'],
  ['is not misled by a member', '', 'g(s.make)', 'g(s.make, make)', "import { make } from 'x/alloc';\n\n"],
])('%s', (_name, head, before, after, expected) => {
  const mended = mendImports(
    new Source('a.ts', head + before),
    new Source('a.ts', head + after),
    new Headers([scratch(INCLUDE)]),
  );
  expect(mended).toBe(expected + after);
});
