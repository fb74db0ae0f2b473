// The line-by-line dialogue of `config` and `oldconfig`, and the lists of new options.
import { createInterface } from 'node:readline';
import type { Draft } from './draft.ts';
import { isSubmenu, type MenuNode, pageOf } from './model/menu-tree.ts';
import { Choice, type Entry, isLogical, type Sym, TRISTATE_NAMES, YES } from './model/model.ts';
import { withBase } from './model/numbers.ts';
import { describeEntry } from './values/describe.ts';
import { isShown } from './values/evaluate.ts';
import { assignableLevels, isAssignable, isChangeable } from './values/rules.ts';

const SHORT_ANSWERS = new Map(Object.entries({ n: 'n', no: 'n', m: 'm', y: 'y', yes: 'y' }));

/** The visible entries whose options the user could set, and has not. */
export function* newEntries(draft: Draft, node: MenuNode = draft.project.menus.root): Generator<MenuNode> {
  if (!isShown(node, draft.config)) return;
  const { symbol } = node.entry;
  if (symbol && !(symbol instanceof Choice) && !draft.config.request(symbol) && isChangeable(symbol, draft.config))
    yield node;
  for (const child of node.children) yield* newEntries(draft, child);
}

export function helpOf(entry: Entry, { config, project }: Draft): string {
  return `\n${describeEntry(entry, config, project.menus, project.prefix)}\n`;
}

/** Asks about every option, or only about the new ones. When the input ends, the rest keep the values shown. */
export async function askQuestions(draft: Draft, scope: 'all' | 'new'): Promise<void> {
  const { input = process.stdin } = draft.project.output;
  const reader = createInterface({ input, terminal: false });
  const isEchoed = 'isTTY' in input && input.isTTY === true && process.stdout.isTTY;
  try {
    await new Dialogue(draft, reader[Symbol.asyncIterator](), isEchoed).run(scope);
  } finally {
    reader.close();
  }
}

class Dialogue {
  private asksAll = false;
  private restarts = 0;

  constructor(
    private readonly draft: Draft,
    private readonly lines: AsyncIterator<string>,
    private readonly isEchoed: boolean,
  ) {}

  async run(scope: 'all' | 'new'): Promise<void> {
    const { root } = this.draft.project.menus;
    this.asksAll = scope === 'all';
    if (this.asksAll) await this.visit(root, root, 0);
    this.asksAll = false;
    // An answer can reveal an option further up, so it takes a pass with no questions to be sure.
    do {
      this.restarts = 0;
      await this.revisit(root, 0);
    } while (this.restarts > 0);
  }

  /** Goes through each menu below this node that has a new option. */
  private async revisit(node: MenuNode, indent: number): Promise<void> {
    for (const fresh of newEntries(this.draft, node)) {
      if (this.restarts++ === 0) this.print('*\n* Restart config...\n*\n');
      const page = isSubmenu(fresh) ? fresh : pageOf(fresh);
      await this.visit(page, page, indent);
    }
  }

  private async visit(node: MenuNode, page: MenuNode, indent: number): Promise<void> {
    if (!isShown(node, this.draft.config)) return;
    if (isSubmenu(node) && node !== page && !this.asksAll) return this.revisit(node, indent);
    const { entry } = node;
    const { symbol } = entry;
    const margin = ' '.repeat(indent);
    const title = entry.prompt?.text ?? this.draft.project.model.title;
    if (isSubmenu(node) || !symbol) this.print(`${margin}*\n${margin}* ${title}\n${margin}*\n`);
    if (symbol instanceof Choice) return this.visitChoice(node, symbol, page, indent);
    if (symbol) await this.askValue(entry, symbol, `${margin}${title} (${symbol.name}) `);
    for (const child of node.children) await this.visit(child, page, symbol ? indent + 2 : indent);
  }

  private async visitChoice(node: MenuNode, choice: Choice, page: MenuNode, indent: number): Promise<void> {
    const { config } = this.draft;
    const { mode } = choice;
    const margin = ' '.repeat(indent);
    if (mode && (choice.isOptional || mode.type === 'tristate'))
      await this.askValue(node.entry, mode, `${margin}${node.entry.prompt?.text} `);
    const choosesOne = !mode || config.verdict(mode).tristate === YES;
    if (choosesOne) await this.askMember(node, choice, margin);
    const rest = choosesOne ? node.children.flatMap((member) => member.children) : node.children;
    for (const child of rest) await this.visit(child, page, indent + 2);
  }

  private async askValue(entry: Entry, symbol: Sym, label: string): Promise<void> {
    const { config } = this.draft;
    const current = config.verdict(symbol).text;
    const levels = assignableLevels(symbol, config).map((level) => TRISTATE_NAMES[level]);
    const offer = isLogical(symbol)
      ? [current.toUpperCase(), ...levels.filter((level) => level !== current), '?'].join('/')
      : current;
    const isNew = !config.request(symbol);
    const question = `${label}[${offer}] ${isNew ? '(NEW) ' : ''}`;
    if (!isChangeable(symbol, config) || !(isNew || this.asksAll)) return this.print(`${question}${current}\n`);
    config.set(symbol, (await this.readValue(question, entry, symbol)) ?? withBase(current, symbol.type));
  }

  /** A value that the symbol can take now, or undefined for an empty line. */
  private async readValue(question: string, entry: Entry, symbol: Sym): Promise<string | undefined> {
    for (;;) {
      const line = await this.read(question);
      const reply = symbol.type === 'string' ? line : line.trim();
      if (reply === '') return undefined;
      const answer = isLogical(symbol) ? SHORT_ANSWERS.get(reply.toLowerCase()) : withBase(reply, symbol.type);
      if (reply !== '?' && answer !== undefined && isAssignable(symbol, answer, this.draft.config)) return answer;
      if (reply === '?' || (isLogical(symbol) && answer)) this.print(helpOf(entry, this.draft));
    }
  }

  private async askMember(node: MenuNode, choice: Choice, margin: string): Promise<void> {
    const { config } = this.draft;
    const shown = node.children.filter((child) => isShown(child, config)).map((child) => child.entry);
    const entries = shown.filter((entry) => entry.symbol);
    const members = entries.map((entry) => entry.symbol as Sym);
    const { selection } = config.verdict(choice);
    const current = selection ? members.indexOf(selection) + 1 : 0;
    const lines = shown.map((entry) => {
      const { symbol, prompt } = entry;
      const number = entries.indexOf(entry) + 1;
      if (!symbol) return `${margin}* ${prompt?.text}\n`;
      return `${margin}${number === current ? '>' : ' '} ${number}. ${prompt?.text} (${symbol.name})${config.request(symbol) ? '' : ' (NEW)'}\n`;
    });
    const list = `${margin}${node.entry.prompt?.text}\n${lines.join('')}`;
    if (members.length === 0) return this.print(list);
    const question = `${list}${margin}choice[1${members.length > 1 ? `-${members.length}?` : ''}]: `;
    const isOpen = members.length > 1 && (this.asksAll || members.some((member) => !config.request(member)));
    if (!isOpen) this.print(`${question}${current}\n`);
    const chosen = members[(isOpen ? await this.readNumber(question, node.entry, entries) : undefined) ?? current - 1];
    if (chosen) config.choose(chosen);
  }

  /** The index of the entry that the user picks, or undefined for an empty line. */
  private async readNumber(question: string, choice: Entry, entries: readonly Entry[]): Promise<number | undefined> {
    for (;;) {
      const reply = (await this.read(question)).trim();
      if (reply === '') return undefined;
      const index = Number.parseInt(reply, 10) - 1;
      const entry = reply === '?' ? choice : entries[index];
      if (entry && !reply.endsWith('?')) return index;
      if (entry) this.print(helpOf(entry, this.draft));
    }
  }

  private async read(question: string): Promise<string> {
    this.print(question);
    const { done, value } = await this.lines.next();
    const line = done ? '' : value;
    if (done || !this.isEchoed) this.print(`${line}\n`);
    return line;
  }

  private print(text: string): void {
    this.draft.project.output.print(text);
  }
}
