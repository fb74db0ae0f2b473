// Adds counters to a module's code as it is loaded, so that any .ko can be measured and no build pays for it. The source
// map says which statements are the module's own. No probe calls the kernel or adds a line, so a run takes the same
// schedule with them as without. recorder.ts has what `$$p` and `$$c` stand for.
import { createRequire } from 'node:module';
import type { CallExpression, Node } from 'oxc-parser';
import { RESUMABLE_MARK } from '../../formats/instrumentation.ts';
import { type Edit, MappedCode, type SourceLine } from './mapped-code.ts';

/** What one counter counts. The arms of a branch share a `fork`, and a statement has none. */
export interface Point extends SourceLine {
  fork?: number;
}

export interface Probed {
  /** An expression whose value takes `$$p` and `$$c`, and gives the ImageFactory. */
  code: string;
  sourceMap: string;
  points: Point[];
}

/** The image and each of its objects are functions too. As in gcov, what lies outside the module's functions has no count. */
const TOP_LEVEL_DEPTH = 2;
const NOT_OWN = /^src\/(kernel|formats|libc)\/|(^|\/)node_modules\//;
const STATEMENT =
  /^(?:(?:Expression|If|For|ForIn|ForOf|While|DoWhile|Return|Throw|Break|Continue|Switch)Statement|VariableDeclaration)$/;
/** How the statements and the conditions that the compiler adds begin. */
const ADDED_STATEMENT = /^(?:(?:let|var) \$\$|(?:if \()?--\$\$fuel|\$\$fuel)/;
const ADDED_CONDITION = /^(?:\$\$\.__(?:suspends|preempts)\(|--\$\$fuel)/;
const COMPARISON = /^(?:[=!]==?|[<>]=?|&)$/;
const TEACHES_NOTHING = /^(?:typeof |null$|void 0$|true$|false$)/;
const COMPARES_TEXT =
  /(?:cmp|streq|match_string|has_prefix|sscanf|strn?str|strr?chr|strsep|\.(?:(?:starts|ends)With|includes|indexOf|split|get|has))\d*$/;
/** `__call(receiver, callee, name, place, manner, ...arguments)`. */
const CALL_HEAD = 5;

export function addProbes(code: string, sourceMap: string): Probed {
  // A module is compiled in the middle of a system call, which cannot wait for an import().
  const { parseSync }: typeof import('oxc-parser') = createRequire(import.meta.url)('oxc-parser');
  const mapped = new MappedCode(code, sourceMap);
  const prober = new Prober(code, mapped);
  const { program } = parseSync('image.js', code, { sourceType: 'script' });
  prober.visit(program, program, '', 0);
  const edited = mapped.edited([{ at: 0, text: '($$p,$$c)=>' }, ...prober.edits]);
  return { ...edited, points: prober.points };
}

class Prober {
  readonly edits: Edit[] = [];
  readonly points: Point[] = [];
  private sites = 0;
  /** What goes around a node, outermost first. It is written when the visit gets there, which keeps the edits nested. */
  private readonly wrappers = new Map<Node, [before: string, after: string][]>();

  constructor(
    private readonly code: string,
    private readonly mapped: MappedCode,
  ) {}

  visit(node: Node, parent: Node, key: string, depth: number): void {
    const place = this.mapped.sourceOf(node);
    if (place && !NOT_OWN.test(place.file)) {
      if (depth > TOP_LEVEL_DEPTH) this.count(node, parent, key, place);
      this.listen(node);
    }
    const wrappers = this.wrappers.get(node) ?? [];
    for (const [text] of wrappers) this.edits.push({ at: node.start, text });
    const inner = depth + Number(/Function/.test(node.type));
    for (const [name, value] of Object.entries(node)) {
      if (name === 'key' && 'shorthand' in node && node.shorthand) continue;
      for (const child of Array.isArray(value) ? value : [value]) if (child?.type) this.visit(child, node, name, inner);
    }
    for (const [, text] of wrappers.reverse()) this.edits.push({ at: node.end, text });
  }

  private count(node: Node, parent: Node, key: string, place: SourceLine): void {
    const counter = (): string => `$$c[${this.points.push(place) - 1}]++`;
    if (STATEMENT.test(node.type)) {
      if (ADDED_STATEMENT.test(this.text(node)) || this.code.endsWith(RESUMABLE_MARK, node.start)) return;
      const isListed = /^(BlockStatement|SwitchCase|StaticBlock)$/.test(parent.type);
      if (isListed) this.wrap(node, `${counter()};`, '');
      else if (/^(body|consequent|alternate)$/.test(key) && parent.type !== 'LabeledStatement')
        this.wrap(node, `{${counter()};`, '}');
    } else if (parent.type === 'ArrowFunctionExpression' && key === 'body' && node.type !== 'BlockStatement') {
      this.wrap(node, `(${counter()},`, ')');
    }

    const fork = this.points.length;
    const condition = conditionOf(node);
    if (condition && !ADDED_CONDITION.test(this.text(condition))) {
      this.points.push({ ...place, fork }, { ...place, fork });
      this.wrap(condition, `$$p.branch(${fork},(`, '))');
    } else if (node.type === 'SwitchStatement') {
      for (const { consequent } of node.cases) {
        if (consequent[0]) this.wrap(consequent[0], `$$c[${this.points.push({ ...place, fork }) - 1}]++;`, '');
      }
    }
  }

  /** Has the code tell what it compares its input with. */
  private listen(node: Node): void {
    if (node.type === 'BinaryExpression' && COMPARISON.test(node.operator)) {
      const { operator, left, right } = node;
      if ([left, right].some((side) => TEACHES_NOTHING.test(this.text(side)) || ADDED_STATEMENT.test(this.text(side))))
        return;
      this.wrap(node, `$$p.compare(${this.sites++},"${operator}",`, ')');
      this.edits.push({ at: this.code.indexOf(operator, left.end), removes: operator.length, text: ',' });
    } else if (node.type === 'SwitchStatement') {
      const tests = node.cases.flatMap(({ test }) => test ?? []);
      this.wrap(node.discriminant, '$$p.first((', '))');
      for (const test of tests) this.wrap(test, `$$p.second(${this.sites++},`, ')');
    } else if (node.type === 'CallExpression') this.listenToCall(node);
    else if (node.type === 'Property' && /^(id|of_match)_table$/.test(this.text(node.key)) && node.kind === 'init')
      this.wrap(node.value, `${node.shorthand ? `${this.text(node.key)}:` : ''}$$p.table(`, ')');
    else if (node.type === 'Literal' && 'regex' in node) this.wrap(node, `$$p.words(${this.sites++},`, ')');
  }

  private listenToCall(node: CallExpression): void {
    const [first, second] = node.arguments;
    const spelt = this.text(node.callee);
    const isInstrumented = spelt === '$$.__call' && first && second;
    const callee = isInstrumented ? this.text(second) : spelt;
    if (callee === '$$.__ubsan_same' && first && second) {
      this.wrap(first, '$$p.first(', ')');
      this.wrap(second, `$$p.second(${this.sites++},`, ')');
    } else if (/^_IO(R|W|WR)?\d*$/.test(spelt)) this.wrap(node, '$$p.request(', ')');
    else if (COMPARES_TEXT.test(callee)) {
      const operands = isInstrumented ? [first, ...node.arguments.slice(CALL_HEAD)] : node.arguments;
      for (const operand of operands) {
        if (operand.type !== 'SpreadElement') this.wrap(operand, `$$p.words(${this.sites++},`, ')');
      }
    }
  }

  private wrap(node: Node, before: string, after: string): void {
    this.wrappers.set(node, [...(this.wrappers.get(node) ?? []), [before, after]]);
  }

  private text({ start, end }: Node): string {
    return this.code.slice(start, end);
  }
}

function conditionOf(node: Node): Node | null {
  if (node.type === 'LogicalExpression') return node.operator === '??' ? null : node.left;
  if (node.type === 'SwitchCase' || !('test' in node)) return null;
  return node.test?.type === 'Literal' ? null : node.test;
}
