import type { Argument } from 'oxc-parser';
import type { SourceFile, SourceFiles } from '../source-files.ts';
import { evaluatorFor } from './evaluator.ts';
import { type Entity, scopeOf } from './scopes.ts';
import { isPrimitive, NotConstant, type Primitive, type Value } from './values.ts';

/** A part that is not plain data, such as a function or a layout, is undefined. */
export type ConstantValue = Primitive | ConstantValue[] | { [key: string]: ConstantValue };

/** The value of an expression at the top level of a file, or undefined if only running the code would tell. */
export function constantValue(expression: Argument, file: SourceFile, files: SourceFiles): ConstantValue {
  try {
    return plain(evaluatorFor(files).evaluate(expression, { scope: scopeOf(file) }));
  } catch (thrown) {
    if (thrown instanceof NotConstant) return undefined;
    throw thrown;
  }
}

/** JavaScript for an entity's object, if it is a const enum. Its uses stand for its values, and need nothing to have run. */
export function constEnumValue(entity: Entity | undefined, files: SourceFiles): string | undefined {
  const [declaration] = entity?.declarations ?? [];
  if (!entity || declaration?.type !== 'TSEnumDeclaration' || !declaration.const) return undefined;
  try {
    const members = evaluatorFor(files).valueOf(entity, new NotConstant(declaration, entity.scope));
    return JSON.stringify(plain(members));
  } catch (thrown) {
    if (thrown instanceof NotConstant) return undefined;
    throw thrown;
  }
}

function plain(value: Value): ConstantValue {
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, part]) => [key, plain(part)]));
  return isPrimitive(value) ? value : undefined;
}
