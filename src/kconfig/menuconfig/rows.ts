// The lines of a menu's page, in the notation of Linux's menuconfig.
import { isSubmenu, type MenuNode } from '../model/menu-tree.ts';
import { Choice, isLogical, NO, type Sym, YES } from '../model/model.ts';
import { isShown } from '../values/evaluate.ts';
import { allowsModule, isChangeable } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';

export interface Row {
  node: MenuNode;
  /** The value in its brackets, and the indentation. */
  lead: string;
  label: string;
}

export interface Layout {
  /** Options that cannot be seen now are listed too. */
  showsHidden: boolean;
  /** In `single_menu` mode, the submenus that are unfolded in place. */
  unfolded: Set<MenuNode> | undefined;
}

const MARKS = [' ', 'M', '*'];
const NO_VALUE = '   ';

export function rowsOf(page: MenuNode, values: Values, layout: Layout): Row[] {
  const isListed = (node: MenuNode) => node.entry.prompt !== undefined && (layout.showsHidden || isShown(node, values));
  const arrowOf = (node: MenuNode): string => {
    if (isSubmenu(node) && !node.children.some(isListed)) return '  ----';
    return layout.unfolded?.has(node) ? '  -->' : '  --->';
  };
  const rowsUnder = (nodes: MenuNode[], depth: number): Row[] =>
    nodes.filter(isListed).flatMap((node) => {
      const arrow = opensPage(node, values) ? arrowOf(node) : '';
      const lead = `${valueMark(node, values)} ${'  '.repeat(depth)}`;
      const row = { node, lead, label: labelOf(node, values) + arrow };
      return [row, ...rowsUnder(inlineChildren(node, page, values, layout), depth + 1)];
    });
  return rowsUnder(page.children, 0);
}

/** Whether Enter leads to a page of its children: it is a submenu, or a choice of one. */
export function opensPage(node: MenuNode, values: Values): boolean {
  const { symbol } = node.entry;
  return symbol instanceof Choice ? choosesOne(symbol, values) : isSubmenu(node);
}

export function isRadioButton(symbol: Sym, values: Values): boolean {
  return symbol.choice !== undefined && choosesOne(symbol.choice, values);
}

/** The symbol that y, m and n act on in this row. */
export function switchOf({ entry: { symbol } }: MenuNode): Sym | undefined {
  if (!(symbol instanceof Choice)) return symbol && isLogical(symbol) ? symbol : undefined;
  return symbol.isOptional || symbol.type === 'tristate' ? symbol.mode : undefined;
}

function choosesOne({ mode }: Choice, values: Values): boolean {
  return !mode || values.verdict(mode).tristate === YES;
}

/** What hangs under a choice's members is listed under the choice, and not on its page. */
function inlineChildren(node: MenuNode, page: MenuNode, values: Values, layout: Layout): MenuNode[] {
  if (page.entry.kind === 'choice') return [];
  if (!opensPage(node, values) || layout.unfolded?.has(node)) return node.children;
  return node.entry.kind === 'choice' ? node.children.flatMap((member) => member.children) : [];
}

function valueMark(node: MenuNode, values: Values): string {
  const { symbol } = node.entry;
  const toggled = switchOf(node);
  if (!toggled) return symbol && !(symbol instanceof Choice) ? `(${values.verdict(symbol).text})` : NO_VALUE;
  const { tristate, selected } = values.verdict(toggled);
  const mark = MARKS[tristate];
  if (!isChangeable(toggled, values)) return `-${mark}-`;
  if (isRadioButton(toggled, values)) return tristate === YES ? '(X)' : '( )';
  return !allowsModule(toggled, values) ? `[${mark}]` : selected === NO ? `<${mark}>` : `{${mark}}`;
}

function labelOf({ entry: { kind, prompt, symbol } }: MenuNode, values: Values): string {
  const text = prompt?.text ?? '';
  if (!symbol) return kind === 'comment' ? `*** ${text} ***` : text;
  if (!(symbol instanceof Choice))
    return !values.request(symbol) && isChangeable(symbol, values) ? `${text} (NEW)` : text;
  const chosen = values.verdict(symbol).selection?.entries.find((entry) => entry.prompt)?.prompt;
  return chosen ? `${text} (${chosen.text})` : text;
}
