// Whether the export that a name leads to is the thing that its user was compiled against.
import { formatCrc, isSameType, type TypeDescription } from '../../formats/type-description.ts';
import { explainDifference } from '../../formats/type-difference.ts';
import { typeText } from '../../formats/type-text.ts';
import type { Diagnostic, Note } from '../../ground/diagnostic.ts';
import type { KnownSymbol } from './exports.ts';
import { type ImageFacts, imageFile, type UndefinedFact, VMLINUX } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';

export function bindingProblem(
  module: ImageFacts,
  use: UndefinedFact,
  symbol: KnownSymbol,
  options: ModpostOptions,
): Diagnostic | undefined {
  const subject = `"${use.name}" [${imageFile(module.name)}]`;
  const provider = imageFile(symbol.module);
  const { seen, doubt, source } = use;
  const usedHere = noteAt(use.at, 'used here', options);
  const stray = strayness(use, symbol, options);
  const isOwn = !source?.startsWith('../');
  const differs = seen !== undefined && !agrees(seen, symbol);
  if (stray === 'error' || (stray && !differs)) {
    return complaint(
      stray,
      `${subject} is imported from ${source}, which ${isOwn ? 'is not linked' : 'does not export it'}, so it would be that of ${provider}`,
      {
        notes: [...usedHere, ...(differs ? differences(use, seen, symbol, options) : [])],
        fix: `${isOwn ? `add ${source?.replace(/\.ts$/, '.o')} to this module in Kbuild` : 'export it under another name'}, or import the symbol from its provider's header`,
      },
    );
  }
  if (doubt && (differs || !seen)) {
    return complaint('warning', `${subject} cannot be checked against its export in ${provider}: ${doubt}`, {
      notes: [...usedHere, ...(differs ? differences(use, seen, symbol, options) : [])],
      fix: "put what the symbol's type depends on in a header, and give this module the -I and -D that the header needs",
    });
  }
  if (!differs) return undefined;
  return complaint('error', `${subject} is declared differently from its export in ${provider}`, {
    notes: [...usedHere, ...differences(use, seen, symbol, options)],
    fix: source
      ? `rebuild ${provider} if its sources have changed; if this module has a copy of them, bring that up to date`
      : "make the declaration match, or import the symbol from its provider's header",
  });
}

/** How bad it is that the import names a file with a definition of its own. Kbuild may be choosing, if it names the file. */
function strayness(
  { definition, source }: UndefinedFact,
  { module }: KnownSymbol,
  options: ModpostOptions,
): 'error' | 'warning' | undefined {
  if (!definition) return undefined;
  const isOwnFile = options.kernelSymvers !== undefined && !source?.startsWith('../');
  if (definition.isExported && !(module === VMLINUX && isOwnFile)) return undefined;
  if (!definition.isListed) return 'error';
  return module === VMLINUX ? 'warning' : undefined;
}

/** With neither a CRC nor a type for the export there is nothing to disagree with. */
function agrees(seen: TypeDescription, symbol: KnownSymbol): boolean {
  const offered = symbol.description();
  return offered ? isSameType(seen, offered) : [0, seen.crc, seen.firstCrc].includes(symbol.crc);
}

function differences(
  { name, seenAt, at }: UndefinedFact,
  seen: TypeDescription,
  symbol: KnownSymbol,
  options: ModpostOptions,
): Note[] {
  const exported = symbol.description();
  const declared = noteAt(seenAt ?? at, `declared as ${typeText(seen.type)}`, options);
  if (!exported) {
    const message = `the export's CRC is ${formatCrc(symbol.crc)}, and its build left no Module.symtypes to say more`;
    return [...declared, { message }];
  }
  const type = `exported as ${typeText(exported.type)}`;
  const elsewhere = `${type}, ${exported.place ? `at ${exported.place} ` : ''}in the build of ${imageFile(symbol.module)}`;
  return [
    ...declared,
    ...(symbol.at ? noteAt(symbol.at, type, options) : [{ message: elsewhere }]),
    ...explainDifference(name, seen, exported).map((change) => ({
      message: `from the declaration to the export, ${change}`,
    })),
  ];
}
