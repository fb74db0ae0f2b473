// `tkconfig why PATH`: whether a file is built, and the lines and symbols that decide it, from the top directory down.
import { isAbsolute, join, relative } from 'node:path';
import type { Location } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import type { Values } from '../../kconfig/values/verdict.ts';
import { few, type Reason, reason } from '../../kconfig/why/reason.ts';
import { TreeSources } from '../../kconfig/why/sources.ts';
import { Explainer } from '../../kconfig/why/why.ts';
import type { Mention, SymbolValue } from '../plan/mentions.ts';
import { isOpen, type Step } from '../plan/trace.ts';
import { type BuildPath, HEADER_ADVICE } from './path.ts';
import { listsInTopMakefile } from './top-makefile.ts';

const ROUTES_SHOWN = 3;

interface PathReason extends Reason {
  path: string;
  /** `vmlinux` (`the main program`, where the top Makefile lists the directories), or `.ko` paths. Empty if it is not built. */
  linkedInto: string[];
  /** Whether any Kbuild file names it. */
  isListed: boolean;
}

export async function explainPath(path: BuildPath, values: Values): Promise<PathReason> {
  const { project, name } = path;
  const { linkedInto: images, routes } = await path.trace(values);
  const isListedAtTop = path.root === project.tree.source && listsInTopMakefile(project.tree);
  const linkedInto = images.map((image) => (isListedAtTop && image === 'vmlinux' ? 'the main program' : image));
  if (routes.length === 0 && path.isHeader && path.exists) {
    const untraced = reason(`${name} is a header, and cannot be traced`, undefined, [reason(HEADER_ADVICE)]);
    return { ...untraced, path: name, linkedInto, isListed: false };
  }
  const explainer = new Explainer(values, project);
  const isBuilt = linkedInto.length > 0;
  const relevant = isBuilt && routes.some(isOpen) ? routes.filter(isOpen) : routes;
  const causes = few(relevant, ROUTES_SHOWN, (route) =>
    reason(`through ${route.at(-2)?.path ?? '.'}`, undefined, ofRoute(route)),
  );
  if (routes.length === 0)
    causes.push(reason(path.exists ? 'no Kbuild file names it' : 'there is no such file, and no Kbuild file names it'));
  const text = `${name} is ${isBuilt ? `built into ${linkedInto.join(' and ')}` : `not built${isListedAtTop ? ' into the main program' : ''}`}`;
  const steps = relevant.length === 1 ? (causes[0]?.causes ?? []) : causes;
  return { ...reason(text, undefined, steps), path: name, linkedInto, isListed: routes.length > 0 };

  function ofRoute(route: Step[]): Reason[] {
    const lines = route.flatMap(({ mentions, path: listed }) => {
      const taken = mentions.filter(({ selected }) => selected);
      return (taken.length > 0 ? taken : mentions).map((mention) => ofMention(mention, listed));
    });
    if (isBuilt || !isOpen(route)) return lines;
    return [
      ...lines,
      reason('it is listed, but obj-y is not linked below a directory that was entered by obj-m or subdir-y'),
    ];
  }

  function ofMention({ selected, location, guards, symbols, list, mode }: Mention, listed: string): Reason {
    // Most of a top Makefile stands inside tests of what make was asked to do.
    const isAtTop = isListedAtTop && location.file === join(path.root, 'Makefile');
    const telling = guards.filter((guard) => !isAtTop || !guard.passed || guard.symbols.length > 0);
    const conditionals = telling.map((guard) => {
      const verdict = guard.passed ? 'lets it through' : 'skips it';
      return reason(
        `${lineAt(guard.location)}: ${verdict}`,
        placeOf(guard.location),
        ofSymbols(guard.symbols, !guard.passed),
      );
    });
    const isOff = mode === '' || mode === 'n';
    const text = `${listed} is ${selected ? (isAtTop ? 'listed' : `in ${list}-${mode}`) : 'left out'}: ${lineAt(location)}`;
    return reason(text, placeOf(location), [...conditionals, ...ofSymbols(symbols, isOff)]);
  }

  /** Only what stands in the way is followed to its roots. */
  function ofSymbols(symbols: SymbolValue[], blocks: boolean): Reason[] {
    return symbols.map(({ name: full, value }) => {
      const symbol = project.model.option(project.withoutPrefix(full));
      if (!symbol)
        return value
          ? reason(`${full}=${value}`)
          : new TreeSources(project).undefinedName({ name: full.slice(project.prefix.length) });
      const { text } = values.verdict(symbol);
      return blocks
        ? explainer.explain(symbol)
        : { ...reason(`${full}=${text}`, symbol.entries[0]), symbol: symbol.name, value: text };
    });
  }

  /** Like Kconfig's own, a file of the tree is named from its top. */
  function placeOf({ file, line }: Location): Location {
    return { file: isAbsolute(file) && path.root === project.tree.source ? relative(path.root, file) : file, line };
  }
}

function lineAt({ file, line = 1 }: Location): string {
  const text = readText(file)?.split('\n')[line - 1] ?? '';
  return text.trim().replace(/\s+/g, ' ').replace(/ ?\\$/, ' ...');
}
