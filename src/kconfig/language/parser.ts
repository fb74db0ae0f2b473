// Turns statements into the entries of a model, following `source` lines as they come.
import { fail } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import type { Dialect } from '../model/dialect.ts';
import { Entry, type EntryKind, Model, type Place, placeOf, plus, type Sym } from '../model/model.ts';
import { ATTRIBUTES, type Attribute, readPrompt } from './attributes.ts';
import { hasTicket, type MacroHost, Macros } from './macros.ts';
import { OldVariables } from './old-variables.ts';
import { Scanner, type Token } from './scanner.ts';
import { SOURCE_KEYWORDS, type SourceKind, type Sources } from './sources.ts';
import { MAX_NESTING, Statement } from './statement.ts';

const STRUCTURE = [
  'config',
  'menuconfig',
  'choice',
  'endchoice',
  'menu',
  'endmenu',
  'if',
  'endif',
  'comment',
  'mainmenu',
];

/** Files that source each other twice over reach it long before any other limit. */
const MAX_STATEMENTS = 1_000_000;

export interface ParserHost extends MacroHost {
  dialect: Dialect;
}

export class Parser {
  readonly model: Model;
  /** The constants that stand for probes which were still running, with their answers to come. */
  readonly placeholders: { constant: Sym; answer(): Promise<string> }[] = [];
  /** Whether the parser went on past a probe without its answer. */
  hasRunAhead = false;
  private readonly macros: Macros;
  private readonly old: OldVariables;
  private statements = 0;
  private block: Entry;
  /** The entry that attribute lines belong to. */
  private entry: Entry | undefined;

  constructor(
    private readonly sources: Sources,
    private readonly host: ParserHost,
  ) {
    this.model = new Model(host.dialect);
    this.block = this.model.root;
    this.macros = new Macros(host);
    this.old = new OldVariables(this.model, host.variable);
  }

  async parse(topFile: string): Promise<void> {
    await this.include(topFile, { isRelative: false, isOptional: false });
    // The title comes before the symbols that it may name.
    if (this.old.appliesToStrings || !this.host.dialect.macros) this.model.title = this.old.expand(this.model.title);
  }

  private async include(pattern: string, kind: SourceKind, from?: Place): Promise<void> {
    for (const file of this.sources.find(pattern, kind, from)) {
      await this.sources.read(file, from, (text) =>
        this.parseFile(new Scanner(file.name, text, this.host.report, this.host.dialect)),
      );
    }
  }

  private async parseFile(scanner: Scanner): Promise<void> {
    const outerBlock = this.block;
    this.entry = undefined;
    for (let rest = this.parseAhead(scanner, outerBlock); rest; rest = this.parseAhead(scanner, outerBlock)) await rest;
    this.entry = undefined;
    if (this.block === outerBlock) return;
    fail(`this '${this.block.kind}' has no 'end${this.block.kind}' in its file`, { location: placeOf(this.block) });
  }

  /** Parses up to the end of the file, or up to a statement that has to wait: one with macros, or a `source`. */
  private parseAhead(scanner: Scanner, outerBlock: Entry): Promise<void> | undefined {
    for (let tokens = scanner.statement(); tokens; tokens = scanner.statement()) {
      const waiting =
        scanner.hasMacros || tokens.at(-1)?.kind === 'value'
          ? this.preprocess(tokens, scanner).then((rest) => this.parseStatement(rest, scanner, outerBlock))
          : this.parseStatement(tokens, scanner, outerBlock);
      if (waiting) return waiting;
    }
    return undefined;
  }

  private parseStatement(tokens: Token[], scanner: Scanner, outerBlock: Entry): Promise<void> | undefined {
    if (tokens.length === 0) return undefined;
    if (this.old.appliesToStrings) {
      for (const token of tokens) if (token.kind === 'string') token.text = this.old.expand(token.text);
    }
    const statement = new Statement(tokens, scanner, this.model, this.placeholder);
    const keyword = statement.keyword();
    if (++this.statements > MAX_STATEMENTS) {
      statement.reject(`the tree has more than the limit of ${MAX_STATEMENTS} statements`);
    }
    const attribute = ATTRIBUTES.get(keyword);
    const source = attribute ? undefined : SOURCE_KEYWORDS.get(keyword);
    if (source) return this.source(statement, source);
    if (attribute) this.describeEntry(statement, keyword, attribute);
    else this.structure(statement, keyword, outerBlock);
    statement.end();
    return undefined;
  }

  /** Expands the macros, and carries out an assignment. Returns the tokens that are left to parse. */
  private async preprocess(tokens: Token[], scanner: Scanner): Promise<Token[]> {
    this.macros.beginStatement(placeOf(scanner));
    const expanded: Token[] = [];
    for (const token of tokens) {
      const result = token.parts ? await this.expand(token, token.parts, expanded[0]) : token;
      if (result.kind !== 'expanded' || result.text !== '') expanded.push(result);
    }
    const [name, operator, value] = expanded;
    if (!name || !operator || value?.kind !== 'value') return expanded;
    if (name.kind === 'word' && (ATTRIBUTES.has(name.text) || STRUCTURE.includes(name.text))) return expanded;
    await this.macros.assign(name.text, operator.text, value.text);
    this.entry = undefined;
    return [];
  }

  private async expand(token: Token, parts: string[], keyword: Token | undefined): Promise<Token> {
    const keepsUnknown =
      this.old.predatesMacros && token.kind === 'string' && !SOURCE_KEYWORDS.has(keyword?.text ?? '');
    const text = await this.macros.expandParts(parts, keepsUnknown);
    if (token.kind === 'word' && keyword && hasTicket(text)) {
      this.hasRunAhead = true;
      return { ...token, kind: 'pending', text };
    }
    return { ...token, kind: token.kind === 'word' ? 'expanded' : 'string', text: await this.macros.redeem(text) };
  }

  private readonly placeholder = (ticket: string): Sym => {
    const constant = this.model.create('', true);
    this.placeholders.push({ constant, answer: () => this.macros.redeem(ticket) });
    return constant;
  };

  private describeEntry(statement: Statement, keyword: string, attribute: Attribute): void {
    const { entry } = this;
    if (!entry) statement.reject(`syntax error: '${keyword}' does not follow a config, menu, choice or comment line`);
    const isMenuHelp = keyword === 'help' && this.host.dialect.looseSyntax;
    if (!attribute.kinds.includes(entry.kind) && !isMenuHelp)
      statement.reject(`syntax error: a ${entry.kind} cannot have '${keyword}'`);
    attribute.read(statement, entry, this.host);
    this.old.predatesMacros ||= entry.symbol?.role === 'environment';
  }

  private async source(statement: Statement, kind: SourceKind): Promise<void> {
    const pattern = this.old.expand(statement.text('a path in quotes'));
    this.old.isForKconfiglib ||= kind.isRelative || kind.isOptional;
    statement.end();
    this.entry = undefined;
    const isOptional = kind.isOptional || this.host.dialect.skipsMissingSources;
    await this.include(pattern, { ...kind, isOptional }, statement);
  }

  private structure(statement: Statement, keyword: string, outerBlock: Entry): void {
    this.entry = undefined;
    switch (keyword) {
      case 'config':
      case 'menuconfig': {
        const symbol = statement.option();
        if (symbol.entries.length === 0) this.model.options.push(symbol);
        this.entry = this.add(keyword, statement, symbol);
        break;
      }
      case 'choice':
        this.entry = this.open(keyword, statement, this.model.choice(statement.isAtEnd ? undefined : statement.name()));
        break;
      case 'menu':
      case 'comment':
        this.entry = keyword === 'menu' ? this.open(keyword, statement) : this.add(keyword, statement);
        readPrompt(statement, this.entry, this.host);
        break;
      case 'if':
        this.open(keyword, statement).dependsOn = [{ expression: statement.condition(), ...placeOf(statement) }];
        break;
      case 'endchoice':
      case 'endmenu':
      case 'endif':
        this.close(statement, keyword, outerBlock);
        break;
      case 'mainmenu':
        this.model.title = statement.text('a title in quotes');
        break;
      default:
        statement.reject(
          `syntax error: unknown statement "${keyword.slice(0, 60)}"`,
          didYouMean(keyword, [...STRUCTURE, ...SOURCE_KEYWORDS.keys(), ...ATTRIBUTES.keys()]),
        );
    }
  }

  private add(kind: EntryKind, { file, line }: Place, symbol?: Sym): Entry {
    const entry = new Entry(kind, file, line, this.block, symbol);
    this.block.body = plus(this.block.body, entry);
    if (symbol) symbol.entries = plus(symbol.entries, entry);
    return entry;
  }

  private open(kind: EntryKind, statement: Statement, symbol?: Sym): Entry {
    let depth = 0;
    for (let block = this.block; block.block; block = block.block) depth++;
    if (depth >= MAX_NESTING) statement.reject(`blocks nest deeper than the limit of ${MAX_NESTING}`);
    this.block = this.add(kind, statement, symbol);
    return this.block;
  }

  private close(statement: Statement, keyword: string, outerBlock: Entry): void {
    const { kind, line, block } = this.block;
    if (this.block === outerBlock || !block) {
      statement.reject(`syntax error: '${keyword}' has no '${keyword.slice(3)}' before it in this file`);
    }
    if (keyword !== `end${kind}`) {
      statement.reject(
        `syntax error: unexpected '${keyword}'`,
        `close the '${kind}' of line ${line} with 'end${kind}'`,
      );
    }
    this.block = block;
  }
}
