// The linker's front door. It works on what object files record and never parses code, so it needs no compiler loaded.
import { readObjectFile, type Unit, writeObjectFile } from '../compile/object-file.ts';
import { type BoundImage, bind } from './bind.ts';
import { emit, type LinkedImage } from './emit.ts';

/** The bytes of .o files, in link order. */
export interface LinkInput {
  objects: readonly Uint8Array[];
  /** `lib-y`: each is linked only if it defines something that is needed. */
  libraries?: readonly Uint8Array[];
  /** What `inspectImage` made for these, if anything. */
  supplement?: Uint8Array;
  /** A user program starts at its `main`. */
  isProgram?: boolean;
}

/** `ld -r`: the object of a composite module. */
export function mergeObjects(objects: readonly Uint8Array[]): Uint8Array {
  const met = new Set<string>();
  const isNew = (instance: string): boolean => !met.has(instance) && Boolean(met.add(instance));
  const units = objects
    .flatMap(readObjectFile)
    .filter(({ header, modname }) => !header || isNew(`${modname} ${header.instance}`));
  const merged = writeObjectFile(units);
  alreadyRead.set(merged, units);
  return merged;
}

export function linkImage(input: LinkInput): LinkedImage {
  return emit(bindInput(input), input.isProgram);
}

export function bindInput({ objects, libraries = [], supplement }: LinkInput): BoundImage {
  return bind(objects.flatMap(unitsOf), libraries.flatMap(unitsOf), supplement && unitsOf(supplement)[0]);
}

/** An image's objects are merged, read for modpost, and then read again to be linked. */
const alreadyRead = new WeakMap<Uint8Array, Unit[]>();

function unitsOf(object: Uint8Array): Unit[] {
  const units = alreadyRead.get(object) ?? readObjectFile(object);
  alreadyRead.set(object, units);
  return units;
}
