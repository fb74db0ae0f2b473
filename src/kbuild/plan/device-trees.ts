// `dtb-y`: device trees and overlays, unless a rule of the Kbuild file's own makes them.
import { fail } from '../../ground/diagnostic.ts';
import { findFile, findTarget, matchesAnything } from '../make/search.ts';
import { unshield } from '../make/shield.ts';
import { shellWords } from './flags.ts';
import { listed, pathOf } from './lists.ts';
import { locateEntry } from './mentions.ts';
import type { DeviceTree } from './plan.ts';
import type { Unit } from './select.ts';
import type { Directory, Tree } from './tree.ts';

/** Undefined if `name` is no device tree that tkbuild is to compile. */
export function planDeviceTree(tree: Tree, name: string, { directory, entry }: Unit): DeviceTree | undefined {
  const { make } = directory;
  const refuse = (message: string, fix: string): never =>
    fail(message, { location: locateEntry(tree, directory, entry), fix });
  const isListed = listed(directory, 'dtb-y').some((each) => pathOf(directory, each) === name);
  const endings = name.endsWith('.dtbo') ? ['.dtso', '.dts'] : name.endsWith('.dtb') ? ['.dts'] : [];
  const stem = name.replace(/\.\w+$/, '');
  if (isListed && endings.length === 0)
    refuse(
      `'${unshield(entry)}' in dtb-y is not a .dtb or a .dtbo`,
      `list what is to be made, such as ${unshield(stem)}.dtbo`,
    );
  const target = findTarget(make, name);
  if (target?.recipe && !matchesAnything(target.rule)) return undefined;
  const source = endings.map((ending) => sourceNamed(tree, directory, stem + ending)).find(Boolean);
  if (!source && isListed)
    refuse(
      `there is no source for ${unshield(name)}`,
      `write ${endings.map((ending) => unshield(stem) + ending).join(' or ')}; a .dtso makes a .dtbo`,
    );
  if (!source) return undefined;

  const flags = [make.finalValue('DTC_FLAGS'), make.finalValue(`DTC_FLAGS_${entry.replace(/\.\w+$/, '')}`)];
  const planned: DeviceTree = { path: unshield(name), source, hasSymbols: false, includePath: [] };
  const words = shellWords(flags.join(' '), directory.makefile);
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const included = /^(?:-[iI]|--include=?)(.*)/s.exec(word);
    if (included) planned.includePath.push(included[1] || (words.shift() ?? '.'));
    else if (word === '-@' || word === '--symbols') planned.hasSymbols = true;
    else if (!/^-(W.+|q+)$/.test(word))
      fail(`unknown option '${word}' in DTC_FLAGS`, {
        location: { file: directory.makefile },
        fix: 'there are -@ and -i DIR; -q and -W... are ignored',
      });
  }
  return planned;
}

function sourceNamed({ world, sourceRoot }: Tree, { make }: Directory, name: string): string | undefined {
  const found = world.exists(`${sourceRoot}/${name}`) ? `${sourceRoot}/${name}` : findFile(make, name);
  return found && world.path(found);
}
