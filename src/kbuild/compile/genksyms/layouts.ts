// Describes a value that the evaluator worked out. That is how a layout is described, since its type would not say
// enough: the type of a struct has neither the order of its fields nor their sizes.
import type { TypeNode } from '../../../formats/type-description.ts';
import { atom, form, literal, member, object, propertyName, record, tuple } from './nodes.ts';
import { describeSignature } from './signatures.ts';
import { type Site, topLevel } from './site.ts';
import { Callable, isPrimitive, Symbolic, type Value } from './values.ts';

export function describeValue(value: Value, site: Site): TypeNode {
  if (isPrimitive(value)) return literal(value);
  if (value instanceof Callable) return describeSignature(value.node, topLevel(site.describer, value.frame.scope));
  if (value instanceof Symbolic) return describeSymbolic(value, site);
  if (value instanceof Map) {
    const members = describeEntries(value, site);
    return holdsLayout(value) ? record('field', members) : object('field', members);
  }
  return tuple(value.map((element) => describeValue(element, site)));
}

export function describeEntries(entries: ReadonlyMap<string, Value>, site: Site): TypeNode[] {
  return [...entries].map(([key, value]) => member(propertyName(key), describeValue(value, site)));
}

function describeSymbolic(value: Symbolic, site: Site): TypeNode {
  const { describer } = site;
  const { cast, parts } = value;
  if (parts.length === 0) return atom(value.form);
  const described = () => parts.map((part) => describeValue(part, site));
  if (cast) return form(value.form, ...described(), describer.type(cast.type, topLevel(describer, cast.scope)));
  if (!/^(struct|union)\(/.test(value.form)) return form(value.form, ...described());

  // Each struct is a definition, named by its tag, so that a change is reported in the struct that has it.
  const [tag, fields, attributes] = parts;
  return describer.define(value, String(tag), () => {
    const kind = value.form.startsWith('union') ? 'union' : 'struct';
    const body = describeValue(fields, site);
    return form(`${kind} $ $ $`, literal(String(tag)), body, attributeSet(attributes, site));
  });
}

function attributeSet(attributes: Value, site: Site): TypeNode {
  return object('attribute', attributes instanceof Map ? describeEntries(attributes, site) : []);
}

export function holdsLayout(value: Value): boolean {
  if (value instanceof Map || Array.isArray(value)) return [...value.values()].some(holdsLayout);
  return value instanceof Symbolic;
}
