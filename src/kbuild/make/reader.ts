// Carries out the lines of one makefile, or of one `$(eval)`, from top to bottom.
import { DiagnosticError, fail } from '../../ground/diagnostic.ts';
import { assignGlobal } from './assign.ts';
import { Conditionals } from './conditionals.ts';
import type { Evaluator } from './evaluator.ts';
import { joinContinuations, type Line } from './lines.ts';
import { readRuleLine } from './rule-line.ts';
import type { RuleText } from './rules.ts';
import { type Define, type Directive, firstWord, parseStatement, type Statement, stripComment } from './statement.ts';
import { outranks, simple } from './variables.ts';
import { trim, trimStart, words } from './words.ts';

/** Sees each statement before it is carried out, and those in branches not taken too. */
export type Observer = (statement: Statement, line: Line, conditionals: Conditionals) => void;

export const TAB_ADVICE = 'start each line of a recipe with a tab, not with spaces';

/** A line is parsed when it is first met as a statement, and never again. */
type ParsedLine = Line & { statement?: Statement };

export class Reader {
  readonly #conditionals: Conditionals;
  #next = 0;
  /** The rule that recipe lines belong to. */
  #rule?: RuleText;
  /** The last line that followed a rule and started with a space. */
  #indented?: Line;

  constructor(
    readonly make: Evaluator,
    readonly lines: readonly Line[],
    readonly observer?: Observer,
  ) {
    this.#conditionals = new Conditionals(make);
  }

  read(): void {
    this.make.at(this.make.line, () => {
      for (let line = this.#take(); line; line = this.#take()) {
        this.make.line = line;
        this.make.budget.spend('lines and expansions');
        this.#readLine(line);
      }
      this.#endRule();
      this.#conditionals.finish();
    });
  }

  #take(): Line | undefined {
    return this.lines[this.#next++];
  }

  #readLine(line: ParsedLine): void {
    if (line.text === '') return;
    const { skipping } = this.#conditionals;
    if (this.#rule && this.#startsWithTab(line)) {
      if (skipping) return;
      this.#rule.recipe ??= [];
      this.#rule.recipe.push({ ...line, text: line.text.slice(1).replaceAll(`\n${line.text[0]}`, '\n') });
      return;
    }
    line.statement ??= parseStatement(line.text);
    const { statement } = line;
    if (statement.kind === 'blank') return;
    this.observer?.(statement, line, this.#conditionals);
    if (statement.kind === 'if' || statement.kind === 'else' || statement.kind === 'endif') {
      this.#conditionals.follow(statement, line);
    } else if (skipping) {
      if (statement.kind === 'define') this.#defineBody();
    } else if (this.#rule && line.text.startsWith(' ')) {
      this.#rule.indented = line;
      this.#indented = line;
      this.#endRule();
      withTabAdvice(() => this.#execute(statement, line));
    } else {
      this.#execute(statement, line);
    }
  }

  #execute(statement: Statement, line: Line): void {
    const { make } = this;
    this.#endRule();
    switch (statement.kind) {
      case 'assign': {
        const { operator, value, modifiers } = statement;
        assignGlobal(make, { name: make.expand(statement.name), operator, value, modifiers });
        break;
      }
      case 'define':
        this.#define(statement);
        break;
      case 'undefine': {
        const name = trim(make.expand(statement.name)) || fail('empty variable name');
        const origin = make.variables.global(name)?.origin ?? 'default';
        if (statement.modifiers.override || !outranks(origin, 'file')) make.variables.globals.set(name, undefined);
        break;
      }
      case 'directive':
        followDirective(make, statement);
        break;
      case 'rule':
        if (this.#startsWithTab(line)) {
          fail('recipe commences before first target', { fix: 'put a rule above it, or remove the tab' });
        }
        this.#rule = readRuleLine(make, statement, line);
    }
  }

  #startsWithTab(line: Line): boolean {
    return line.text[0] === (this.make.variables.globals.get('.RECIPEPREFIX')?.value[0] ?? '\t');
  }

  #endRule(): void {
    const rule = this.#rule;
    this.#rule = undefined;
    if (!rule) return;
    const add = () => this.make.at(rule.line, () => this.make.rules.add(rule));
    if (rule.line === this.#indented) withTabAdvice(add);
    else add();
  }

  #define(statement: Define): void {
    if (statement.value) this.make.warn("extraneous text after 'define' directive");
    const name = trim(this.make.expand(statement.name));
    assignGlobal(this.make, { ...statement, name, value: this.#defineBody() });
  }

  #defineBody(): string {
    const body: string[] = [];
    let depth = 1;
    for (let line = this.#take(); line; line = this.#take()) {
      const text = joinContinuations(line.text);
      const [word, rest] = this.#startsWithTab(line) ? ['', ''] : firstWord(trimStart(text));
      if (word === 'define') depth++;
      if (word === 'endef' && trim(stripComment(rest))) this.make.warn("extraneous text after 'endef' directive");
      if (word === 'endef' && --depth === 0) return body.join('\n');
      body.push(text);
    }
    return fail("missing 'endef', unterminated 'define'");
  }
}

function withTabAdvice(action: () => void): void {
  try {
    action();
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    throw new DiagnosticError(thrown.diagnostics.map((each) => ({ ...each, fix: TAB_ADVICE })));
  }
}

function followDirective(make: Evaluator, { name, operand }: Directive): void {
  if (name === 'endef') fail('missing separator', { fix: "no 'define' is open: remove this 'endef'" });
  if (name === 'load' || name === '-load') fail("the 'load' directive is not supported");
  const text = make.expand(operand);
  if (name === 'vpath') {
    addSearchPath(make, text);
  } else if (name !== 'export' && name !== 'unexport') {
    for (const file of make.fileNames(text)) make.include(file, name === 'include');
  } else if (operand === '') {
    make.exportsAll = name === 'export';
  } else {
    for (const each of words(text)) {
      const variable = make.variables.global(each) ?? simple('', 'file');
      make.variables.globals.set(each, { ...variable, exported: name === 'export' });
    }
  }
}

/** Without directories, `vpath` forgets the pattern's; without a pattern, all. */
function addSearchPath({ rules }: Evaluator, text: string): void {
  const [pattern, rest] = firstWord(trimStart(text));
  const directories = words(rest.replaceAll(':', ' '));
  if (directories.length > 0) rules.searchPaths.push({ pattern, directories });
  else rules.searchPaths = rules.searchPaths.filter((path) => pattern !== '' && path.pattern !== pattern);
}
