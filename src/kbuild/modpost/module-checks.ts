// The checks on modules that do not concern any one symbol.
import { isGplCompatible } from '../../formats/license.ts';
import { modinfoValue, moduleName } from '../../formats/modinfo.ts';
import { MAX_NAME_LENGTH } from '../../formats/module-file.ts';
import { findCycle } from '../../ground/cycles.ts';
import type { Report } from '../../ground/diagnostic.ts';
import type { KnownSymbol } from './exports.ts';
import { type ImageFacts, imageFile, type ModinfoFact } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';

export function checkModule({ name, modinfo }: ImageFacts, options: ModpostOptions, report: Report): void {
  const add = (line: string) => `add the line ${line} and import that from 'linux/module'`;
  if (modinfoValue(modinfo, 'license') === undefined) {
    report(complaint('error', `missing MODULE_LICENSE() in ${name}.o`, { fix: add("MODULE_LICENSE('GPL');") }));
  }
  for (const fact of modinfo) if (fact.tag === 'license') checkLicenseSpelling(name, fact, options, report);
  if (options.extraWarnings && modinfoValue(modinfo, 'description') === undefined) {
    const fix = add("MODULE_DESCRIPTION('What it does');");
    report(complaint('warning', `missing MODULE_DESCRIPTION() in ${name}.o`, { fix }));
  }
  if (Buffer.byteLength(moduleName(name)) > MAX_NAME_LENGTH) {
    const fix = `give it a name of at most ${MAX_NAME_LENGTH} bytes`;
    report(complaint('error', `module name is too long [${imageFile(name)}]`, { fix }));
  }
}

/** The kernel knows the GPL by a few exact strings. Any other way to write it counts as proprietary. */
function checkLicenseSpelling(
  module: string,
  { value, at }: ModinfoFact,
  options: ModpostOptions,
  report: Report,
): void {
  const namesGpl = /(?<![a-z])GPL|^GNU General Public/i.test(value) && !/3/.test(value);
  if (!namesGpl || isGplCompatible(value)) return;
  const partner = /BSD|MIT|MPL/.exec(value.toUpperCase())?.[0];
  const meant = partner ? `Dual ${partner}/GPL` : value.includes('2') ? 'GPL v2' : 'GPL';
  report(
    complaint('warning', `the kernel does not know the licence '${value}', so ${imageFile(module)} will taint it`, {
      notes: noteAt(at, 'declared here', options),
      fix: `did you mean '${meant}'?`,
    }),
  );
}

export function checkNamesDiffer(modules: readonly ImageFacts[], report: Report): void {
  const paths = new Map<string, string[]>();
  for (const { name } of modules) paths.set(moduleName(name), [...(paths.get(moduleName(name)) ?? []), name]);
  for (const [name, same] of paths) {
    if (same.length === 1) continue;
    const message = `the following would cause module name conflict: ${same.map(imageFile).join(' ')}`;
    report(complaint('error', message, { fix: `the kernel would know each as '${name}': rename all but one` }));
  }
}

/** `uses` has the symbols that each module of this build takes from others. */
export function checkNoCycle(uses: ReadonlyMap<string, readonly KnownSymbol[]>, report: Report): void {
  const fromThisBuild = (module: string) => uses.get(module)?.filter((symbol) => symbol.at) ?? [];
  const cycle = findCycle(uses.keys(), (module) => fromThisBuild(module).map((symbol) => symbol.module));
  if (!cycle) return;
  const notes = cycle.slice(1).map((provider, index) => {
    const user = cycle[index] as string;
    const symbol = fromThisBuild(user).find(({ module }) => module === provider);
    return { message: `${imageFile(user)} uses '${symbol?.name}' from ${imageFile(provider)}` };
  });
  report(
    complaint('error', `Cycle detected: ${cycle.map(moduleName).join(' -> ')}`, {
      notes,
      fix: 'none of them could be loaded first: merge them, or move what they share into a module of its own',
    }),
  );
}
