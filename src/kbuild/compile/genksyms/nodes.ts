// Makes the nodes of a description, each in the one form that all its spellings share.
import type { TypeNode } from '../../../formats/type-description.ts';
import type { Primitive } from './values.ts';

export function atom(text: string): TypeNode {
  return { kind: 'atom', text, parts: [] };
}

export function literal(value: Primitive): TypeNode {
  if (typeof value === 'string') return atom(JSON.stringify(value));
  return atom(typeof value === 'bigint' ? `${value}n` : String(value));
}

export function form(text: string, ...parts: TypeNode[]): TypeNode {
  return { kind: 'form', text, parts };
}

/** `$, $, $`: the places of a list in a form. */
export function slots(items: readonly unknown[]): string {
  return items.map(() => '$').join(', ');
}

export function applied(generic: TypeNode, args: TypeNode[]): TypeNode {
  return args.length === 0 ? generic : form(`$<${slots(args)}>`, generic, ...args);
}

export function tuple(elements: TypeNode[]): TypeNode {
  return { kind: 'form', text: `[${slots(elements)}]`, parts: elements };
}

/** A union or an intersection, with no nesting and no atom twice. */
export function setOf(operator: '|' | '&', members: readonly TypeNode[]): TypeNode {
  const flat = members.flatMap((part) => (part.kind === 'set' && part.text === operator ? part.parts : [part]));
  const parts = [...new Map(flat.map((part) => [part.kind === 'atom' ? part.text : part, part])).values()];
  return parts.length === 1 ? (parts[0] as TypeNode) : { kind: 'set', text: operator, parts };
}

/** What is optional may be undefined, whether or not it says so. */
export function withoutUndefined(type: TypeNode): TypeNode {
  if (type.kind !== 'set' || type.text !== '|') return type;
  return setOf(
    '|',
    type.parts.filter((part) => part.kind !== 'atom' || part.text !== 'undefined'),
  );
}

export function member(name: string, type: TypeNode): TypeNode {
  return { kind: 'member', text: name, parts: [type] };
}

/** A property's name, quoted unless it is a plain word, so that it cannot pass for a modifier or a signature. */
export function propertyName(key: string): string {
  return /^[\p{ID_Continue}$]+$/u.test(key) ? key : JSON.stringify(key);
}

/** `noun` is what messages call a member. */
export function object(noun: string, members: TypeNode[]): TypeNode {
  return { kind: 'object', text: noun, parts: members };
}

/** Like an object, but the order of its members counts. */
export function record(noun: string, members: TypeNode[]): TypeNode {
  return { kind: 'record', text: noun, parts: members };
}

/** The first overload that fits is the one that a call gets, so their order counts. */
export function overloaded(signatures: TypeNode[]): TypeNode {
  if (signatures.length === 1) return signatures[0] as TypeNode;
  return record(
    'overload',
    signatures.map((signature, index) => member(String(index + 1), signature)),
  );
}
