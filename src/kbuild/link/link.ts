// The linker's front door. It works on what object files record and never parses code, so it needs no compiler loaded.
import { createHash } from 'node:crypto';
import type { TypeDescription } from '../../formats/type-description.ts';
import { readObjectFile, type Unit, writeObjectFile } from '../compile/object-file.ts';
import type { ImageFacts, UndefinedFact } from '../modpost/facts.ts';
import { type BoundImage, bind, isDefined } from './bind.ts';
import { emit, type LinkedImage } from './emit.ts';

/** The bytes of .o files, in link order. */
export interface LinkInput {
  objects: readonly Uint8Array[];
  /** `lib-y`: each is linked only if it defines something that is needed. */
  libraries?: readonly Uint8Array[];
}

/** `ld -r`: the object of a composite module. */
export function mergeObjects(objects: readonly Uint8Array[]): Uint8Array {
  return writeObjectFile(objects.flatMap(readObjectFile));
}

export function linkImage(input: LinkInput): LinkedImage {
  return emit(bindInput(input));
}

/** What modpost needs to know of the image that `linkImage` would make. */
export function inspectImage(input: LinkInput): Omit<ImageFacts, 'name'> {
  const image = bindInput(input);
  const { units } = image;
  return {
    exports: units.flatMap(({ source, exports, describe }) =>
      exports.map(({ line, ...symbol }) => ({
        ...symbol,
        description: describe(symbol.name) as TypeDescription,
        at: { file: source, line },
      })),
    ),
    undefinedSymbols: units.flatMap((unit) => undefinedSymbols(unit, image)),
    modinfo: units.flatMap(({ source, modname, modinfo }) =>
      modinfo.map(({ line, ...entry }) => ({ ...entry, modname, at: { file: source, line } })),
    ),
    sourceHash: createHash('sha256')
      .update(units.map(({ sourceHash }) => sourceHash).join())
      .digest('hex'),
  };
}

function bindInput({ objects, libraries = [] }: LinkInput): BoundImage {
  return bind(objects.flatMap(unitsOf), libraries.flatMap(unitsOf));
}

/** An image's objects are read for modpost, and then again to be linked. */
const alreadyRead = new WeakMap<Uint8Array, Unit[]>();

function unitsOf(object: Uint8Array): Unit[] {
  const units = alreadyRead.get(object) ?? readObjectFile(object);
  alreadyRead.set(object, units);
  return units;
}

function undefinedSymbols(user: Unit, { bindings }: BoundImage): UndefinedFact[] {
  return [...(bindings.get(user)?.values() ?? [])].flatMap((binding) => {
    if (isDefined(binding)) return [];
    const { name, from, line, declared, kernel } = binding.reference;
    return {
      name,
      at: line === undefined ? undefined : { file: binding.unit.source, line },
      source: from && `${from}.ts`,
      declared: declared && binding.unit.describe(name),
      kernel,
    };
  });
}
