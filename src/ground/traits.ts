// What the build's warnings and coccicheck's rules know of a function. Its signature and its doc comment say most of it.
import type { Node } from 'oxc-parser';
import type { ParsedFile } from './origin.ts';
import { withoutTypes } from './syntax-tree.ts';

export interface Traits {
  /** It returns a promise. */
  blocks?: true;
  /** It may sleep without returning a promise, whatever its arguments are: `@sleeps`. */
  sleeps?: true;
  /** `@must_check` */
  mustCheck?: true;
  /** What it returns when it fails: `@fails NULL`, `@fails ERR_PTR`, or `null` in place of an object or a value. */
  fails?: 'NULL' | 'ERR_PTR' | 'null';
  /** Only for the kernel's functions that are not in a header, where a build can see it. */
  returns?: 'number' | 'bigint' | 'string';
  /** Which argument is a format, and which is the first that the format takes. */
  format?: [format: number, first: number];
  /** What the field that it is given must be, as in `@member list_head`, and which arguments name that field. */
  member?: [type: string, layout: number, field: number];
}

export type FunctionNode = Extract<Node, { generator: boolean }>;

/** The function that a declaration, a property or an expression is, if it evidently is one. */
export function functionOf(node: Node | null | undefined): FunctionNode | undefined {
  if (!node) return undefined;
  if (node.type === 'VariableDeclarator') return node.id.type === 'Identifier' ? functionOf(node.init) : undefined;
  if (node.type === 'Property' || node.type === 'MethodDefinition' || node.type === 'PropertyDefinition')
    return 'kind' in node && node.kind === 'get' ? undefined : functionOf(node.value);
  const bare = withoutTypes(node);
  return 'generator' in bare ? bare : undefined;
}

export function returnsPromise(node: Node): boolean {
  if ('async' in node && node.async) return !('generator' in node && node.generator);
  const type = 'returnType' in node ? node.returnType?.typeAnnotation : undefined;
  return type?.type === 'TSTypeReference' && type.typeName.type === 'Identifier' && type.typeName.name === 'Promise';
}

/** The comments directly above the line on which a node starts. */
export function commentOn(node: Node, { text, comments }: ParsedFile): string {
  const lineStart = text.lastIndexOf('\n', node.start) + 1;
  let [found, next] = ['', lineStart];
  for (let at = comments.findLastIndex(({ end }) => end <= lineStart); at >= 0; at--) {
    const { start, end, value } = comments[at] as (typeof comments)[number];
    if (!/^\r?\n\s*$/.test(text.slice(end, next))) break;
    [found, next] = [`${value}\n${found}`, start];
  }
  return found;
}

/** What a function's tags say, and whether it blocks. */
export function declaredTraits(node: FunctionNode, file: ParsedFile): Traits {
  const traits: Traits = {};
  if (returnsPromise(node)) traits.blocks = true;
  if (!file.text.includes('@')) return traits;
  const position = (name: string): number => node.params.findIndex((one) => 'name' in one && one.name === name);
  for (const [, tag, value = ''] of commentOn(node, file).matchAll(/@(\w+)(?= (\w+)|)/g)) {
    if (tag === 'must_check') traits.mustCheck = true;
    else if (tag === 'sleeps') traits.sleeps = true;
    else if (tag === 'fails' && (value === 'NULL' || value === 'ERR_PTR')) traits.fails = value;
    else if (tag === 'member') traits.member = [value, position('layout'), position('field')];
  }
  return traits;
}

/** A function is like `printk` if it has a string called `format` or `fmt`, and ends with any number of anything. */
export function formatOf({ params }: FunctionNode, { text }: ParsedFile): Traits['format'] {
  const rest = params.at(-1);
  if (rest?.type !== 'RestElement') return undefined;
  const first = params.length - 1;
  if (text.slice(rest.start, rest.end).endsWith('kunit_message')) return [first, first + 1];
  const format = params.findIndex((one) => 'name' in one && /^(format|(name)?fmt)$/.test(one.name));
  return format < 0 ? undefined : [format, first];
}
