// What a call of a member may run, among the functions of the file that makes it. There are no types here, so unless the
// object is evident, the method is known by its name.
import type { CallExpression, Node } from 'oxc-parser';
import { declarationIn, isReassignable, type ParsedFile } from '../../ground/origin.ts';
import { forEachChild, isFunction, withoutTypes } from '../../ground/syntax-tree.ts';
import { functionOf } from '../../ground/traits.ts';

/** The methods of collections, layouts and promises, which an unknown object is more likely to be. */
const BUILT_IN = /^(at|load|store|[gs]et|has|add|delete|clear|push|pop|(un)?shift|fill|slice|join|then|call|apply)$/;
const CALLS_BACK = /^(forEach|map|flatMap|filter|find(Last)?(Index)?|some|every|reduce(Right)?|sort|from)$/;

export class Methods {
  readonly calls: CallExpression[] = [];
  private readonly file: ParsedFile;
  /** By name. A value is a function, or the name of one. */
  private readonly members = new Map<string, { owner: Node; value: Node }[]>();

  constructor(file: ParsedFile) {
    this.file = file;
    this.visit(file.program);
  }

  /** Functions and names of functions, of which the call runs one. */
  targetsOf({ callee, arguments: given }: CallExpression): Node[] {
    if (callee.type !== 'MemberExpression' || callee.computed) return [];
    const { name } = callee.property;
    const named = this.members.get(name) ?? [];
    if (named.length === 0) return CALLS_BACK.test(name) ? given.filter(isCallable).slice(-1) : [];
    const object = withoutTypes(callee.object);
    const literal = this.literalCalled(object);
    const isOwner = ({ owner }: { owner: Node }): boolean =>
      literal
        ? owner === literal
        : object.type === 'ThisExpression' && owner.start < object.start && object.end < owner.end;
    const own = named.filter(isOwner);
    return (own.length > 0 || literal || BUILT_IN.test(name) ? own : named).map(({ value }) => value);
  }

  private literalCalled(object: Node): Node | undefined {
    const { program } = this.file;
    const declared = object.type === 'Identifier' ? declarationIn(program, program.body, object.name) : undefined;
    const value = declared?.type === 'VariableDeclarator' && !isReassignable(declared) && declared.init;
    return value && withoutTypes(value).type === 'ObjectExpression' ? withoutTypes(value) : undefined;
  }

  private visit(node: Node): void {
    if (node.type === 'CallExpression') this.calls.push(node);
    const members = node.type === 'ObjectExpression' ? node.properties : node.type === 'ClassBody' ? node.body : [];
    for (const member of members) {
      if (!('key' in member) || member.computed || member.key.type !== 'Identifier') continue;
      const value = functionOf(member) ?? member.value;
      if (!value || !isCallable(value)) continue;
      const { name } = member.key;
      if (!this.members.get(name)?.push({ owner: node, value })) this.members.set(name, [{ owner: node, value }]);
    }
    forEachChild(node, (child) => this.visit(child));
  }
}

export function isCallable(node: Node): boolean {
  return isFunction(node) || node.type === 'Identifier';
}
