// After a rewrite: imports the names that it brought in, and drops the imports whose last use it took away.
import type { ImportDeclaration } from 'oxc-parser';
import { patternNames } from '../../ground/syntax-tree.ts';
import type { Source } from '../code/source.ts';
import { isMemberName, walk } from '../code/syntax.ts';
import type { Headers } from './headers.ts';
import { indentAt, type Splice } from './layout.ts';

interface Names {
  declared: Set<string>;
  used: Set<string>;
}

/** A specifier's text, and the name that orders it. */
type Entry = { name: string; text: string };

export function mendImports(before: Source, after: Source, headers: Headers): string {
  const [old, now] = [namesOf(before), namesOf(after)];
  const imports = after.program.body.filter((node) => node.type === 'ImportDeclaration');
  const extendable = imports.filter(hasPlainList);
  const wanted = new Map<string, Entry[]>();
  for (const name of now.used) {
    if (now.declared.has(name) || old.used.has(name)) continue;
    const found = headers.find(
      name,
      imports.map(({ source }) => source.value),
    );
    if (found)
      wanted.set(found.header, [
        ...(wanted.get(found.header) ?? []),
        { name, text: found.isType ? `type ${name}` : name },
      ]);
  }

  const isObsolete = (name: string): boolean => old.used.has(name) && !now.used.has(name);
  const splices = extendable.flatMap((node) => {
    const additions = node.importKind === 'type' ? [] : (wanted.get(node.source.value) ?? []);
    if (additions.length > 0) wanted.delete(node.source.value);
    return changeImport(after.text, node, additions, isObsolete);
  });
  for (const header of [...wanted.keys()].sort())
    splices.push(newImport(after, imports, header, wanted.get(header) ?? []));
  return splices
    .sort((a, b) => a.start - b.start || a.end - b.end)
    .reduceRight((text, splice) => text.slice(0, splice.start) + splice.text + text.slice(splice.end), after.text);
}

function namesOf({ program }: Source): Names {
  const names: Names = { declared: new Set(), used: new Set() };
  walk(program, (node, parent, role = '') => {
    if (/^(id|params?|local)$/.test(role) && parent?.type !== 'ExportSpecifier') {
      for (const name of patternNames(node)) names.declared.add(name);
    }
    if (node.type === 'Identifier' && parent && !isMemberName(parent, role) && !parent.type.startsWith('Import'))
      names.used.add(node.name);
  });
  return names;
}

function hasPlainList({ specifiers }: ImportDeclaration): boolean {
  return specifiers.length > 0 && specifiers.every(({ type }) => type === 'ImportSpecifier');
}

function changeImport(
  text: string,
  node: ImportDeclaration,
  additions: Entry[],
  isObsolete: (name: string) => boolean,
): Splice[] {
  const { specifiers } = node;
  const kept = specifiers.filter(({ local }) => !isObsolete(local.name));
  if (kept.length === specifiers.length && additions.length === 0) return [];
  if (kept.length + additions.length === 0)
    return [{ start: node.start, end: node.end + Number(text[node.end] === '\n'), text: '' }];

  const [start, end] = [specifiers[0]?.start ?? 0, specifiers.at(-1)?.end ?? 0];
  const separator = text.slice(node.start, start).includes('\n') ? `,\n${indentAt(text, start)}` : ', ';
  // Each kept specifier brings along what follows it, comments and all.
  const entries = kept.map((specifier) => {
    const next = specifiers[specifiers.indexOf(specifier) + 1];
    return {
      name: specifier.local.name,
      text: text.slice(specifier.start, specifier.end),
      tail: next ? text.slice(specifier.end, next.start) : separator,
    };
  });
  for (const addition of additions) {
    const index = entries.findIndex(({ name }) => precedes(addition.name, name));
    entries.splice(index < 0 ? entries.length : index, 0, { ...addition, tail: separator });
  }
  return [
    {
      start,
      end,
      text: entries.map((entry, index) => entry.text + (index < entries.length - 1 ? entry.tail : '')).join(''),
    },
  ];
}

/** In the style of the file's other imports, and in order among them. */
function newImport({ text, program }: Source, imports: ImportDeclaration[], header: string, entries: Entry[]): Splice {
  const [model] = imports;
  const quote = model ? text.charAt(model.source.start) : "'";
  const names = entries.toSorted((a, b) => (precedes(a.name, b.name) ? -1 : 1)).map((entry) => entry.text);
  const line = `import { ${names.join(', ')} } from ${quote}${header}${quote}${!model || text[model.end - 1] === ';' ? ';' : ''}\n`;
  const previous = imports.findLast(({ source }) => !source.value.startsWith('.') && source.value < header);
  const at = previous
    ? text.indexOf('\n', previous.end) + 1
    : (model?.start ?? endOfOpeningComment(text, program.body[0]?.start ?? 0));
  return { start: at, end: at, text: model ? line : `${line}\n` };
}

/** Comments that a blank line separates from the first statement are about the file, and stay on top. */
function endOfOpeningComment(text: string, firstStatement: number): number {
  const head = text.slice(0, firstStatement).replace(/\/\*[\s\S]*?\*\//g, (comment) => comment.replaceAll('\n', ' '));
  const blank = head.lastIndexOf('\n\n');
  return blank >= 0 ? blank + 2 : (/^(#!|\/\/ SPDX).*\n/.exec(head)?.[0].length ?? 0);
}

/** The order that formatters keep: A, a, B, b. */
function precedes(one: string, other: string): boolean {
  const rank = (name: string): string => name.replace(/[a-z]/gi, (letter) => letter.toLowerCase() + letter);
  return rank(one) < rank(other);
}
