// Whether a definition that the linker found by its name alone is what its user was compiled against.
import type { TypeDescription, TypeNode } from '../../formats/type-description.ts';
import { explainDifference } from '../../formats/type-difference.ts';
import { typeText } from '../../formats/type-text.ts';
import { type Diagnostic, error, type Location, warning } from '../../ground/diagnostic.ts';
import { typeCrc } from '../compile/genksyms/crc.ts';
import { atom } from '../compile/genksyms/nodes.ts';
import type { Entity } from '../compile/genksyms/scopes.ts';
import type { Unit } from '../compile/object-file.ts';
import type { Source } from '../compile/source-tree.ts';
import { Inferred } from './inferred.ts';
import { isListed } from './listed.ts';
import { hasCode, objectOf, type View } from './view.ts';

/** What the user meant, or what the linker found. */
export interface Side {
  entity: Entity;
  view: View;
  /** The file that exports it. A `declare` has none. */
  file?: Source;
}

type Described = TypeDescription | string;

export async function checkByName(
  name: string,
  location: Location,
  meant: Side,
  found: Side & { file: Source },
  units: readonly Unit[],
): Promise<Diagnostic[]> {
  const { tree } = meant.view.preprocessor;
  const named = tree.load(meant.entity.scope.file.path);
  const isCode = hasCode(meant.entity);
  if (meant.file && isCode && units.some(({ source }) => source === named.name)) {
    const message = `'${name}' is imported from ${meant.file.name}, which is not linked, and where it stands for '${meant.entity.name}' of ${named.name}`;
    return [error(message, { location, fix: `add ${objectOf(meant.file)} to the module's objects` })];
  }
  const what = meant.file
    ? `'${name}' is imported from ${named.name}, which is not linked, and is bound to that of ${found.file.name}`
    : `'${name}' is bound to its definition in ${found.file.name}`;
  const listIt = `add ${objectOf(named)} to the module's objects, or import '${name}' from the file that is meant`;

  const [seen, offered] = await typesOf(name, meant, found);
  if (typeof seen === 'string' || typeof offered === 'string') {
    const reason = typeof seen === 'string' ? seen : offered;
    return [
      warning(`${what}, whose type cannot be compared: ${reason}`, { location, fix: 'spell out the types of both' }),
    ];
  }
  const changes = explainDifference(name, loosened(seen), loosened(offered));
  if (changes.length > 0) {
    const notes = [
      { message: `declared as ${typeText(seen.type)}`, location: meant.view.placeOf(meant.entity) },
      { message: `defined as ${typeText(offered.type)}`, location: found.view.placeOf(found.entity) },
      ...changes.map((change) => ({ message: `from the declaration to the definition, ${change}` })),
    ];
    const fix = isCode ? `${listIt}; or make the two agree` : 'make the two agree';
    return [error(`${what}, which has another type`, { location, notes, fix })];
  }
  if (!isCode || isListed(named.path, tree, meant.view.paths)) return [];
  const fix = `${listIt}; to choose between them, name both in Kbuild`;
  return [warning(what, { location, notes: [{ message: `no Kbuild file names ${objectOf(named)}` }], fix })];
}

/** As they are written, if that shows them to be the same. Otherwise as tsc infers them, if it can show all of them. */
async function typesOf(name: string, meant: Side, found: Side): Promise<[Described, Described]> {
  const [seen, offered] = [meant.view.describeWhole(meant.entity), found.view.describeWhole(found.entity)];
  if (typeof seen === 'object' && typeof offered === 'object' && loosened(seen).crc === loosened(offered).crc)
    return [seen, offered];
  const inferred = await Inferred.of(
    meant.view,
    [meant, found].map(({ file, entity }) => (file ?? entity.scope.file).path),
  );
  const again = ({ file }: Side, written: Described): Described =>
    file ? inferred.describeExport(file, name) : written;
  const types: [Described, Described] = [again(meant, seen), again(found, offered)];
  return types.every((type) => typeof type === 'object') ? types : [seen, offered];
}

/** Two implementations may differ in the value of a constant, in `let` for `const`, and in how a class is made. */
function loosened({ type, definitions }: TypeDescription): TypeDescription {
  const plain = (node: TypeNode): TypeNode => ({
    ...node,
    parts: node.parts.filter(({ text }) => text !== '(to a subclass)').map(plain),
  });
  const value = type.text === 'let $' ? (type.parts[0] as TypeNode) : type;
  const kind = value.kind === 'atom' && KINDS_OF_LITERAL.find(([pattern]) => pattern.test(value.text))?.[1];
  const loose = {
    type: kind ? atom(kind) : plain(value),
    definitions: definitions.map(([id, node]) => [id, plain(node)] as const),
  };
  return { ...loose, crc: typeCrc(loose.type, new Map(loose.definitions)) ?? 0 };
}

const KINDS_OF_LITERAL = [
  [/^"/, 'string'],
  [/^-?\d+n$/, 'bigint'],
  [/^-?\d/, 'number'],
  [/^(true|false)$/, 'boolean'],
] as const;
