// `list_entry` and its kin subtract the offset of whatever field they are given. C checks the field's type, and so do we.
import type { Node } from 'oxc-parser';
import { withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Call } from './call.ts';
import { constantOf, DEPTH, type Meaning, type Meanings, type Place } from './meanings.ts';

export function checkMember(call: Call, wanted: string, layoutAt: number, fieldAt: number): void {
  const { meanings, node, quote } = call;
  const [layout, field] = [node.arguments[layoutAt], node.arguments[fieldAt]];
  if (!layout || !field) return;
  const name = constantOf(meanings.of(field, call))?.node ?? withoutTypes(field);
  if (name.type !== 'Literal') return;
  const fields = fieldsOf(layout, call, meanings);
  const actual = fields.get(String(name.value));
  if (!actual || actual === wanted) return;
  const fitting = [...fields].flatMap(([key, type]) => (type === wanted ? `'${key}'` : []));
  call.warn(
    field,
    `${call.name} needs a ${wanted}, but the field '${name.value}' of ${quote(layout)} is of type ${actual}`,
    fitting.length > 0 ? `use ${fitting.join(' or ')}` : `add a ${wanted} to the struct, and name that field`,
  );
}

/** The fields of a struct, each with the name of its layout if that is evident. */
export function fieldsOf(layout: Node, place: Place, meanings: Meanings): Map<string, string | undefined> {
  const definition = constantOf(meanings.of(layout, place));
  const made = definition?.node;
  const isStruct = definition && made?.type === 'CallExpression' && meanings.kernelCall(made, definition) === 'struct';
  const fields = isStruct ? made.arguments[1] : undefined;
  if (!definition || fields?.type !== 'ObjectExpression') return new Map();
  return new Map(
    fields.properties.flatMap((field): [string, string | undefined][] => {
      if (field.type !== 'Property' || field.computed) return [];
      const name = field.key.type === 'Identifier' ? field.key.name : String((field.key as { value?: unknown }).value);
      return [[name, layoutName({ ...definition, node: field.value }, meanings, DEPTH)]];
    }),
  );
}

/** A union or an array may begin with what is wanted, so they have no name of their own. */
function layoutName(value: Meaning | undefined, meanings: Meanings, depth: number): string | undefined {
  const node = value?.node;
  if (!value || !node || depth === 0) return undefined;
  if (node.type !== 'CallExpression') {
    const meaning = meanings.of(node, value);
    return meaning?.kernel ?? layoutName(constantOf(meaning), meanings, depth - 1);
  }
  const [first] = node.arguments;
  const maker = meanings.kernelCall(node, value);
  if (maker === 'struct' && first?.type === 'Literal') return `struct ${first.value}`;
  if (maker === 'char') return 'char[]';
  const element = /^(array|flex)$/.test(maker ?? '') && layoutName({ ...value, node: first }, meanings, depth - 1);
  return element && /^([us]\d+|ptr|bool)$/.test(element) ? `${element}[]` : undefined;
}
