// What can be settled only once names can be looked through: a type has one form, whichever of its parts have names.
import { resolveReference, type TypeNode } from '../../../formats/type-description.ts';
import { form, member, setOf, slots } from './nodes.ts';

type Definitions = ReadonlyMap<string, TypeNode>;

/** The node itself, if it is in that form already. */
export function normalForm(node: TypeNode, definitions: Definitions): TypeNode {
  const parts = node.parts.map((part) => normalForm(part, definitions));
  const made = parts.every((part, i) => part === node.parts[i]) ? node : { ...node, parts };
  const [first] = parts;
  if (!first) return made;
  if (made.kind === 'set') return normalSet(made, definitions);
  if ((made.kind === 'member' || made.kind === 'parameter') && made.text.endsWith('?')) {
    const members = membersOf(first, '|', definitions);
    const defined = members.filter((part) => identityOf(part, definitions) !== 'undefined');
    const isChanged = defined.length > 0 && defined.length < members.length;
    return isChanged ? { ...made, parts: [setOf('|', defined)] } : made;
  }
  if (made.kind === 'member' && made.text.endsWith('[key]') && first.text === '$ => $') {
    const [key, value] = first.parts as [TypeNode, TypeNode];
    const text = identityOf(key, definitions);
    if (typeof text === 'string') return member(made.text.replace('[key]', `[${text}]`), value);
  }
  return made;
}

function normalSet(set: TypeNode, definitions: Definitions): TypeNode {
  const operator = set.text as '|' | '&';
  const members = membersOf(set, operator, definitions);
  const competing = operator === '&' ? competingOverloads(members, definitions) : [];
  if (competing.length > 0) members.push(form(`(tried in order: ${slots(competing)})`, ...competing));
  const isSame = members.length === set.parts.length && members.every((part, i) => part === set.parts[i]);
  return isSame ? set : setOf(operator, members);
}

/** The distinct members of a union or an intersection, through any names for parts of it. */
function membersOf(type: TypeNode, operator: '|' | '&', definitions: Definitions): TypeNode[] {
  const members: TypeNode[] = [];
  const met = new Set<TypeNode | string>();
  const pending = [type];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const identity = identityOf(next, definitions);
    if (met.has(identity)) continue;
    met.add(identity);
    if (typeof identity !== 'string' && identity.kind === 'set' && identity.text === operator) {
      for (const part of identity.parts.toReversed()) pending.push(part);
    } else if (!next.text.startsWith('(tried in order')) members.push(next);
  }
  return members;
}

function identityOf(node: TypeNode, definitions: Definitions): TypeNode | string {
  const resolved = resolveReference(node, definitions);
  return resolved.kind === 'atom' ? resolved.text : resolved;
}

/** The members of an intersection that offer the same call. A caller gets the first that fits, so their order counts. */
function competingOverloads(members: readonly TypeNode[], definitions: Definitions): TypeNode[] {
  const offers = members.map((part) => callsOffered(part, definitions, new Set()));
  const competes = (calls: string[]): boolean =>
    offers.some((others) => others !== calls && others.some((call) => calls.includes(call)));
  return members.filter((_, index) => competes(offers[index] as string[]));
}

/** `()` if the type can be called, `new()` if it can be constructed, and the names of its methods. */
function callsOffered(type: TypeNode, definitions: Definitions, met: Set<TypeNode>): string[] {
  const node = resolveReference(type, definitions);
  if (met.has(node)) return [];
  const offered = (inner: TypeNode | undefined): string[] =>
    inner ? callsOffered(inner, definitions, new Set(met).add(node)) : [];
  if (node.kind === 'signature') return [node.text ? 'new()' : '()'];
  if (node.kind === 'form' && node.text.startsWith('$<')) return offered(node.parts[0]);
  if (node.kind === 'form' && node.text.startsWith('<')) return offered(node.parts.at(-1));
  if (node.kind === 'set' && node.text === '&') return node.parts.flatMap(offered);
  if (node.kind === 'record' && node.text === 'overload') return offered(node.parts[0]?.parts[0]);
  if (node.kind !== 'object') return [];
  return node.parts.flatMap(({ text, parts: [part] }) => {
    if (text === '(extends)') return offered(part);
    const { kind, text: shape } = resolveReference(part as TypeNode, definitions);
    return kind === 'signature' || shape === 'overload' || shape.startsWith('<')
      ? text.replace(/^readonly |\?$/g, '')
      : [];
  });
}
