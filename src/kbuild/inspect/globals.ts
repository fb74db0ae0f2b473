// Code that counts on a global of Node's or of a browser's type-checks if anything declares it, and then oopses.
import { type Diagnostic, error, warning } from '../../ground/diagnostic.ts';
import type { Piece, Unit } from '../compile/object-file.ts';
import type { BoundImage } from '../link/bind.ts';

type Use = NonNullable<Unit['missingGlobals']>[number];

/** Each name is reported once. A package may never reach its use of one, so that is an error only if it is sure to. */
export function missingGlobals({ units, kept }: BoundImage): Diagnostic[] {
  const done = new Set(units.flatMap(({ ownGlobals = [] }) => ownGlobals));
  const diagnostics: Diagnostic[] = [];
  const byPackage = new Map<string, Use[]>();
  for (const { missingGlobals: uses = [], header, pieces = [], isSupplement } of units) {
    for (const use of uses.toSorted((a, b) => Number(b.isEager) - Number(a.isEager))) {
      const { name, at: location } = use;
      if (done.has(name) || (header && !kept.has(pieces[use.piece] as Piece))) continue;
      // That is how a module reads what another has set.
      if (use.isProperty && !isSupplement) continue;
      done.add(name);
      const owner = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(location.file)?.[1] ?? location.file;
      if (!isSupplement) {
        const fix = `a declaration does not define it: define it in a source file, or read globalThis.${name} if another module sets that`;
        diagnostics.push((use.isTested ? warning : error)(`'${name}' does not exist in a kernel`, { location, fix }));
      } else if (use.isEager && name !== 'console') {
        const fix = `use another package, or first import a file that assigns to globalThis.${name}`;
        diagnostics.push(
          error(`${owner} needs '${name}' as it loads, which does not exist in a kernel`, { location, fix }),
        );
      } else byPackage.set(owner, [...(byPackage.get(owner) ?? []), use]);
    }
  }
  for (const [owner, uses] of byPackage) {
    // The language's own console is there, and prints nothing.
    const notes = uses.map(({ name, at }) => ({
      message: name === 'console' ? 'what it prints here is lost' : `this fails without '${name}'`,
      location: at,
    }));
    diagnostics.push(
      warning(`parts of ${owner} need what does not exist in a kernel: ${uses.map(({ name }) => name).join(', ')}`, {
        notes,
        fix: 'do without those parts, or assign what they need to globalThis; ccflags-y += -w hides this',
      }),
    );
  }
  return diagnostics;
}
