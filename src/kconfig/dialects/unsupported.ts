// The trees whose Kconfig files cannot be read without something that only their own build supplies.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';

/** Zephyr, ESP-IDF, NuttX and OpenWrt, each known by a file that its forks keep too. */
const SUPPLIERS: readonly { file: string; missing: string; instead: string }[] = [
  {
    file: 'scripts/kconfig/kconfigfunctions.py',
    missing:
      "Python functions that ask the devicetree, 'configdefault', and the lists of modules and boards that CMake writes",
    instead: "'west build -t menuconfig'",
  },
  {
    file: 'tools/cmake/kconfig.cmake',
    missing: "the lists of components that CMake writes, the target's variables, and the tables of renamed options",
    instead: "'idf.py menuconfig'",
  },
  {
    file: 'include/nuttx/compiler.h',
    missing: "the links to the board's files, the list of applications, and the variables BINDIR and APPSDIR",
    instead: "'tools/configure.sh' and 'make menuconfig'",
  },
  {
    file: 'scripts/package-metadata.pl',
    missing: "the lists of targets and packages under tmp/, and its own rules for 'reset' and 'select'",
    instead: "'make menuconfig'",
  },
];

export function refuseUnsupported(source: string): void {
  const supplier = SUPPLIERS.find(({ file }) => existsSync(join(source, file)));
  if (!supplier) return;
  fail(`this tree's Kconfig files need what only its own build supplies: ${supplier.missing}`, {
    location: { file: join(source, supplier.file) },
    fix: `use ${supplier.instead}; or supply them yourself, and name the rules with KCONFIG_DIALECT=`,
  });
}
