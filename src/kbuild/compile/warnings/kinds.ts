// What kind of value an expression evidently has. A pointer is a number too, so `integer` is only what is no address.
import type { CallExpression, MemberExpression, Node } from 'oxc-parser';
import { KERNEL_TRAITS } from '../../../ground/kernel-traits.ts';
import { withoutTypes } from '../../../ground/syntax-tree.ts';
import { functionOf } from '../../../ground/traits.ts';
import { annotationOf, constantOf, DEPTH, initialOf, type Meaning, type Meanings, type Place } from './meanings.ts';
import { fieldsOf } from './members.ts';

export type Kind = 'string' | 'integer' | 'bigint' | 'function' | 'promise' | 'object' | 'struct' | 'parameter' | 'box';

const TYPES: Record<string, Kind> = {
  TSStringKeyword: 'string',
  TSBigIntKeyword: 'bigint',
  TSFunctionType: 'function',
};
const RETURNED = { number: 'integer', bigint: 'bigint', string: 'string' } as const;
const MAKES_STRING = /^(join|toString|toFixed|to(Upper|Lower)Case|pad(Start|End)|trim|repeat|stringify)$/;
const CONVERTERS = new Map<string, Kind>([
  ['String', 'string'],
  ['BigInt', 'bigint'],
]);
const LOWEST_ADDRESS = 4096;

export function kindOf(
  expression: Node | undefined,
  place: Place,
  meanings: Meanings,
  depth = DEPTH,
): Kind | undefined {
  if (!expression || depth === 0) return undefined;
  const node = withoutTypes(expression);
  const of = (part: Node): Kind | undefined => kindOf(part, place, meanings, depth - 1);
  switch (node.type) {
    case 'Literal':
      if (typeof node.value === 'number') return node.value && node.value < LOWEST_ADDRESS ? 'integer' : undefined;
      return typeof node.value === 'string' ? 'string' : 'bigint' in node ? 'bigint' : undefined;
    case 'TemplateLiteral':
      return 'string';
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return 'function';
    case 'ObjectExpression': {
      const keys = node.properties.map((one) => ('key' in one && 'name' in one.key ? one.key.name : 'toString'));
      return keys.includes('toString') ? undefined : keys.includes('value') ? 'box' : 'object';
    }
    case 'UnaryExpression':
      return node.operator === '-'
        ? (of(node.argument) ?? 'integer')
        : node.operator === 'typeof'
          ? 'string'
          : undefined;
    case 'UpdateExpression':
      return of(node.argument);
    case 'ConditionalExpression': {
      const kind = of(node.consequent);
      return kind === of(node.alternate) ? kind : undefined;
    }
    case 'BinaryExpression': {
      if (!/^([-+*/%&|^]|<<|>>>?|\*\*)$/.test(node.operator)) return undefined;
      const kinds = [of(node.left), of(node.right)];
      if (kinds.includes('string')) return 'string';
      if (kinds.includes('bigint')) return node.operator !== '+' || kinds[0] === kinds[1] ? 'bigint' : undefined;
      const scales = /^[*/%]$/.test(node.operator) && kinds.includes('integer');
      return scales || kinds.every((kind) => kind === 'integer') ? 'integer' : undefined;
    }
    case 'Identifier':
      return node.name === 'KBUILD_MODNAME' ? 'string' : kindOfName(meanings.of(node, place), meanings, depth - 1);
    case 'CallExpression':
      return kindOfCall(node, place, meanings);
    case 'MemberExpression':
      return kindOfMember(node, place, meanings, depth - 1);
    default:
      return undefined;
  }
}

function kindOfName(meaning: Meaning | undefined, meanings: Meanings, depth: number): Kind | undefined {
  if (!meaning) return undefined;
  const { node, kernel, file } = meaning;
  if (functionOf(node) || KERNEL_TRAITS.has(kernel ?? '')) return 'function';
  if (kernel === 'current') return 'object';
  const type = annotationOf(node);
  if (type && type.type !== 'TSNumberKeyword') return TYPES[type.type];
  const initial = initialOf(meaning);
  const value = initial?.node;
  if (!initial || !value) return undefined;
  // A variable that starts as 0 may be a pointer, unless it counts.
  if (value.type === 'Literal' && value.value === 0 && node?.type === 'VariableDeclarator' && 'name' in node.id) {
    const name = node.id.name.replaceAll('$', '\\$');
    const isSet = file.text.split(new RegExp(`\\b${name}\\s*=(?!=|\\s*0\\b)`)).length > 1;
    return !isSet && new RegExp(`\\b${name}\\s*(\\+\\+|\\+=)|\\+\\+${name}\\b`).test(file.text) ? 'integer' : undefined;
  }
  return kindOf(value, initial, meanings, depth);
}

function kindOfCall(call: CallExpression, place: Place, meanings: Meanings): Kind | undefined {
  const { callee } = call;
  const [meaning, traits] = [meanings.of(callee, place), meanings.traitsOf(call, place)];
  if (traits?.blocks) return 'promise';
  if (meaning?.kernel?.startsWith('module_param')) return 'parameter';
  if (traits?.returns) return RETURNED[traits.returns];
  const type = functionOf(meaning?.node)?.returnType?.typeAnnotation.type;
  // The kernel spells a pointer `Ptr`. A module need not.
  if (type)
    return type === 'TSNumberKeyword' && meaning?.kernel && !/ALIGN/.test(meaning.kernel) ? 'integer' : TYPES[type];
  if (meaning) return undefined;
  if (callee.type === 'Identifier') return CONVERTERS.get(callee.name);
  if (callee.type !== 'MemberExpression' || callee.computed) return undefined;
  const method = callee.property.name;
  if (method === 'load') return kindOfScalar(meanings.of(callee.object, place)?.kernel);
  if (method === 'at') return fieldsOf(callee.object, place, meanings).size > 0 ? 'struct' : undefined;
  return MAKES_STRING.test(method) ? 'string' : undefined;
}

function kindOfMember(node: MemberExpression, place: Place, meanings: Meanings, depth: number): Kind | undefined {
  if (node.computed) return undefined;
  const { name } = node.property;
  const meaning = meanings.of(node.object, place);
  if (meaning?.kernel === 'current') return name === 'comm' ? 'string' : name === 'pid' ? 'integer' : undefined;
  const { node: object = node.object, ...there } = constantOf(meaning) ?? { ...place, node: undefined };
  if (object.type === 'CallExpression') {
    const { callee, arguments: args } = object;
    if (callee.type === 'MemberExpression' && !callee.computed && callee.property.name === 'at')
      return kindOfScalar(fieldsOf(callee.object, there, meanings).get(name));
    if (name === 'value' && meanings.kernelCall(object, there) === 'module_param' && args[1]?.type === 'Literal') {
      const type = String(args[1].value);
      const isBig = kindOf(args[2], there, meanings, depth) === 'bigint';
      return type === 'charp' ? 'string' : isBig ? 'bigint' : type.includes('bool') ? undefined : 'integer';
    }
  }
  const member = meanings.of(node, place);
  if (member?.node?.type === 'Property' && annotationOf(meaning?.node)) return undefined;
  return member ? kindOfName(member, meanings, depth) : name === 'length' ? 'integer' : undefined;
}

function kindOfScalar(layout = ''): Kind | undefined {
  return /^[us]64$/.test(layout) ? 'bigint' : /^[us]\d+$/.test(layout) ? 'integer' : undefined;
}
