// Hands a list of items to oxc. Each SmPL construct is written as a placeholder name, which is valid wherever an
// expression, a statement, a type or a member is.
import { parseSync } from 'oxc-parser';
import { child, type Node, type Span } from '../code/syntax.ts';
import { type Item, isConstruct, isStatementItem } from './outline.ts';
import type { PatchText } from './tokens.ts';

export type Context = 'statements' | 'expression' | 'type' | 'label';

/** The text around a fragment, and the roles that lead from the program down to it. */
const SETTINGS: Record<Context, { prefix: string; suffix: string; route: string[] }> = {
  statements: { prefix: '', suffix: '', route: [] },
  expression: { prefix: '(', suffix: ')', route: ['body', 'expression', 'expression'] },
  type: { prefix: 'type T =', suffix: '', route: ['body', 'typeAnnotation'] },
  label: { prefix: 'switch (0) {', suffix: '}', route: ['body', 'cases'] },
};

/** A pattern is lifted out of its function, so these complaints about its surroundings do not apply. */
const OUT_OF_CONTEXT =
  /'return' statement|`await` is only|'await' is only|Missing initializer|implementation is missing|for await/i;

export class Fragment {
  /** The Program for statements; otherwise the expression, type or label itself. */
  readonly root: Node;
  private readonly placed: (Span & { item: Item })[] = [];

  constructor(patch: PatchText, items: Item[], context: Context) {
    const { prefix, suffix, route } = SETTINGS[context];
    const text = this.write(prefix, items) + suffix;
    const parsed = parseSync('pattern.ts', text, { sourceType: 'module' });
    const problem = parsed.errors.find(({ message }) => !OUT_OF_CONTEXT.test(message));
    if (problem) {
      const at = problem.labels[0]?.start ?? 0;
      const { item } = this.placed.find(({ end }) => end > at) ?? (this.placed.at(-1) as { item: Item });
      patch.fail(item, `this pattern is not TypeScript: ${problem.message}`);
    }
    this.root = route.reduce<Node>((node, role) => [child(node, role)].flat()[0] ?? node, parsed.program);
  }

  itemsIn({ start, end }: Span): Item[] {
    return this.placed.filter((place) => start <= place.start && place.start < end).map(({ item }) => item);
  }

  private write(prefix: string, items: Item[]): string {
    let text = prefix;
    let depth = 0;
    const switchDepths: number[] = [];
    for (const [index, item] of items.entries()) {
      const spelling = spell(item);
      // A line break lets an expression with no semicolon end before the next statement.
      text += isStatementItem(item) || (isConstruct(item) && item.atStatement) ? '\n' : ' ';
      this.placed.push({ item, start: text.length, end: text.length + spelling.length });
      text += spelling;
      const next = items[index + 1];
      if (isStatementItem(item) && next && spell(next) !== '}') text += ';';
      else if (isConstruct(item) && item.atStatement) text += '\n';

      if (spelling === 'switch') switchDepths.push(depth);
      if (spelling === '{' && switchDepths.at(-1) === depth) {
        // The pattern's own labels are placeholders, which are statements, and those need a label to follow.
        text += 'default:';
        switchDepths.pop();
      }
      if (/^[([{]$/.test(spelling)) depth++;
      if (/^[)\]}]$/.test(spelling)) depth--;
    }
    return text;
  }
}

function spell(item: Item): string {
  if (isConstruct(item)) return '$smpl';
  if (item.variable?.kind === 'binary operator') return '==';
  return item.variable?.kind === 'assignment operator' ? '=' : item.text;
}
