// Describes a constant that has no annotation by what it is set to. Literals and arithmetic count by their value. Where a
// part has a declared type (a cast, another constant, a function's result), that type counts.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { isConstAssertion } from './evaluator.ts';
import { describeValue, holdsLayout } from './layouts.ts';
import { keyName } from './members.ts';
import { atom, form, member, object, setOf, tuple } from './nodes.ts';
import { dottedName } from './scopes.ts';
import { notSpelledOut, tryToEvaluate } from './signatures.ts';
import type { Site } from './site.ts';
import { describeName } from './type-syntax.ts';

export function describeInitializer(name: string, initializer: ts.Expression, site: Site): TypeNode {
  let keepsValues = false;
  return describe(initializer, false);

  /** `isReadonly` is whether it stands inside `as const`. */
  function describe(node: ts.Node, isReadonly: boolean): TypeNode {
    return site.describer.nested(node, site, () => {
      const value = tryToEvaluate(node, site);
      if (holdsLayout(value)) return describeValue(value, site);
      const bySyntax = describeSyntax(node, isReadonly);
      if (bySyntax) return bySyntax;
      // A part that can be assigned to has no lasting value, and tsc gives it the wider type.
      const isWidened =
        node !== initializer && !isReadonly && !keepsValues && /^(number|string|boolean|bigint)$/.test(typeof value);
      if (isWidened && node.type !== 'CallExpression' && site.describer.usesLaterRule()) return atom(typeof value);
      if (value === undefined && dottedName(node)?.[0] !== 'undefined') throw notSpelledOut(name, node, site);
      if (node.type !== 'CallExpression' || !isDeclared(node.callee)) return describeValue(value, site);
      return form('$ as ReturnType<$>', describeValue(value, site), describeName(node.callee, 'value', null, site));
    });
  }

  function describeSyntax(node: ts.Node, isReadonly: boolean): TypeNode | undefined {
    switch (node.type) {
      case 'TSAsExpression':
      case 'TSTypeAssertion':
        if (isConstAssertion(node.typeAnnotation)) return describe(node.expression, true);
        return site.describer.type(node.typeAnnotation, site);
      case 'TSSatisfiesExpression':
        // The type that it satisfies may keep its literals narrow.
        keepsValues = true;
        return describe(node.expression, isReadonly);
      case 'SpreadElement':
        return form('...$', describe(node.argument, isReadonly));
      case 'ArrayExpression': {
        const elements = tuple(node.elements.flatMap((element) => (element ? describe(element, isReadonly) : [])));
        if (isReadonly) return form('readonly $', elements);
        const isList = !keepsValues && elements.parts.length > 0 && elements.parts.every(({ kind }) => kind === 'atom');
        return isList && site.describer.usesLaterRule() ? form('$[]', setOf('|', elements.parts)) : elements;
      }
      case 'ObjectExpression': {
        const members = node.properties.map((entry, index) => {
          // What a spread overrides depends on where it stands.
          if (entry.type === 'SpreadElement') return member(`(spread ${index + 1})`, describe(entry, isReadonly));
          if (entry.kind !== 'init') throw notSpelledOut(name, entry, site);
          return member(`${isReadonly ? 'readonly ' : ''}${keyName(entry, site)}`, describe(entry.value, isReadonly));
        });
        return object('field', members);
      }
      default:
        return isDeclared(node) ? describeName(node, 'value', null, site) : undefined;
    }
  }

  function isDeclared(node: ts.Node): boolean {
    const path = dottedName(node);
    return path !== undefined && site.describer.evaluator.names.find(site.scope, { path }, 'value') !== undefined;
  }
}
