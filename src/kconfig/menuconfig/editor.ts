// What each key does to the configuration.
import { resolve } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import type { Draft } from '../draft.ts';
import { applyAssignments, expectedValue } from '../files/apply.ts';
import { requireAssignments } from '../files/assignments.ts';
import type { MenuNode } from '../model/menu-tree.ts';
import { Choice, type Entry, isLogical, type Sym, TRISTATE_NAMES } from '../model/model.ts';
import { withBase } from '../model/numbers.ts';
import { searchOptions } from '../search.ts';
import { describeEntry, describeSymbol } from '../values/describe.ts';
import { firstActive, isShown } from '../values/evaluate.ts';
import { reasonsAgainst } from '../values/explain.ts';
import { assignableLevels, fitsType, isAssignable, isChangeable } from '../values/rules.ts';
import { formatReason } from '../why/reason.ts';
import { Explainer } from '../why/why.ts';
import { askLine, JUMP_MARK, showText } from './dialogs.ts';
import { offerToEnable } from './offer.ts';
import { Page } from './page.ts';
import { isRadioButton, type Layout, opensPage, rowsOf, switchOf } from './rows.ts';
import { isCancel, type Screen } from './screen.ts';

const HINT = 'Enter opens  Y/M/N/Space set  ? help  / search  Z hidden  Esc Esc back';

const TYPE_QUESTIONS = new Map(
  Object.entries({ int: 'Enter a decimal value', hex: 'Enter a hexadecimal value', string: 'Enter a string' }),
);

export class Editor {
  /** The file that Save and Load offer, and that leaving writes. */
  fileName: string;
  /** Takes the place of the hint until the next command. */
  private notice: string | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly screen: Screen,
    private readonly layout: Layout,
  ) {
    this.fileName = draft.project.configName;
  }

  get path(): string {
    return resolve(this.draft.project.tree.output, this.fileName);
  }

  /** Shows a menu until the user leaves it. */
  async browse(menu: MenuNode, focus?: MenuNode): Promise<void> {
    const { config, project } = this.draft;
    const titles = project.menus.pathTo(menu.entry).map((node) => node.entry.prompt?.text);
    const page = new Page(this.screen, titles.join(' > ') || project.model.title, focus);
    for (;;) {
      const key = (await page.nextCommand(rowsOf(menu, config, this.layout), this.notice ?? HINT)).toLowerCase();
      this.notice = undefined;
      if (isCancel(key) || key === 'e' || key === 'x' || key === 'q') return;
      const member = page.focus?.entry.symbol;
      if (menu.entry.kind === 'choice' && member && ['enter', ' ', 'y'].includes(key)) {
        if (this.assign(member, 'y')) return;
      } else await this.attempt(() => this.obey(key, page.focus));
    }
  }

  /** Shows bad input, or a refusal by the system, and goes on: the user's changes must not be lost to it. */
  async attempt(action: () => Promise<void> | void): Promise<boolean> {
    try {
      await action();
      return true;
    } catch (thrown) {
      await this.showDiagnostics('Error', diagnosticsOf(thrown));
      return false;
    }
  }

  private async obey(key: string, node: MenuNode | undefined): Promise<void> {
    if (key === '/') await this.search();
    else if (key === 'z') this.layout.showsHidden = !this.layout.showsHidden;
    else if (key === 'save') await this.save();
    else if (key === 'load') await this.load();
    else if (node) await this.obeyOn(node, key);
  }

  private async obeyOn(node: MenuNode, key: string): Promise<void> {
    const { config, project } = this.draft;
    const { entry } = node;
    const toggled = switchOf(node);
    const opens = opensPage(node, config);
    if (key === '?' || key === 'h') {
      const option = entry.symbol instanceof Choice ? undefined : entry.symbol;
      const why = option ? `Why:\n${formatReason(new Explainer(config, project).explain(option))}` : '';
      const help = describeEntry(entry, config, project.menus, project.prefix).trimEnd();
      await showText(this.screen, entry.prompt?.text ?? '', `${help}\n\n${why}`);
    } else if (toggled && !isShown(node, config) && ['y', 'm', ' '].includes(key)) {
      await offerToEnable(toggled, key === 'm' ? key : undefined, this.draft, this.screen);
    } else if (toggled && (key === 'y' || key === 'm' || key === 'n')) this.assign(toggled, key);
    else if (key !== 'enter' && key !== ' ') return;
    else if (toggled && (key === ' ' || !opens)) this.toggle(toggled);
    else if (opens) await this.open(node);
    else if (entry.symbol && !(entry.symbol instanceof Choice)) await this.edit(entry, entry.symbol);
  }

  private async open(node: MenuNode): Promise<void> {
    const { symbol } = node.entry;
    const { unfolded } = this.layout;
    const selection = symbol instanceof Choice ? this.draft.config.verdict(symbol).selection : undefined;
    if (!unfolded || selection)
      await this.browse(node, selection && node.children.find((child) => child.entry.symbol === selection));
    else if (!unfolded.delete(node)) unfolded.add(node);
  }

  private toggle(symbol: Sym): void {
    const { tristate } = this.draft.config.verdict(symbol);
    const levels = assignableLevels(symbol, this.draft.config);
    const next = levels.find((level) => level > tristate) ?? levels[0];
    this.assign(symbol, next === undefined ? (tristate ? 'n' : 'y') : TRISTATE_NAMES[next]);
  }

  /** Returns whether the value holds. If it does not, the notice says why. */
  private assign(symbol: Sym, text: string): boolean {
    const { config } = this.draft;
    if (!isAssignable(symbol, text, config)) {
      if (text !== config.verdict(symbol).text) this.notice = this.objection(symbol, text);
      return false;
    }
    if (text === 'y' && isRadioButton(symbol, config)) config.choose(symbol);
    else config.set(symbol, text);
    return true;
  }

  private objection(symbol: Sym, text: string): string | undefined {
    const { config } = this.draft;
    if (isAssignable(symbol, text, config)) return undefined;
    if (!fitsType(symbol, text)) return `Not accepted: ${expectedValue(symbol)}`;
    const trial = config.copy();
    trial.set(symbol, text);
    return `Not accepted: ${reasonsAgainst(symbol, text, trial)[0]?.message}`;
  }

  private async edit(entry: Entry, symbol: Sym): Promise<void> {
    const { config } = this.draft;
    const initial = config.verdict(symbol).text;
    if (isLogical(symbol) || !isChangeable(symbol, config)) {
      this.notice = this.objection(symbol, initial);
      return;
    }
    const range = firstActive(symbol.ranges, config);
    const bounds = range ? ` from ${config.verdict(range.low).text} to ${config.verdict(range.high).text}` : '';
    const question = `${TYPE_QUESTIONS.get(symbol.type ?? 'string')}${bounds}:`;
    const textOf = (line: string) => (symbol.type === 'string' ? line : withBase(line.trim(), symbol.type));
    const line = await askLine(this.screen, { heading: entry.prompt?.text ?? '', question, initial }, (typed) =>
      this.objection(symbol, textOf(typed)),
    );
    if (line !== undefined) config.set(symbol, textOf(line));
  }

  private async search(): Promise<void> {
    const { config, project } = this.draft;
    const question = `Enter part of a name, with or without ${project.prefix}, or a regular expression:`;
    const query = await askLine(this.screen, { heading: 'Search Configuration Parameter', question });
    if (!query?.trim()) return;
    const destinations: Entry[] = [];
    const mark = (entry: Entry) => {
      destinations.push(entry);
      return JUMP_MARK;
    };
    const text = searchOptions(query.trim(), project).map((symbol) =>
      describeSymbol(symbol, config, project.menus, mark),
    );
    await showText(this.screen, 'Search Results', text.join('') || 'No matches found.', (index) =>
      this.jumpTo(destinations[index] as Entry),
    );
  }

  /** To the entry; or, while it is hidden, to the nearest above it that shows, which is likely what hides it. */
  private async jumpTo(entry: Entry): Promise<void> {
    const { config, project } = this.draft;
    const path = project.menus.pathTo(entry);
    const hidden = this.layout.showsHidden ? -1 : path.findIndex((node) => !isShown(node, config));
    const shown = hidden === -1 ? path : path.slice(0, hidden);
    if (hidden !== -1 && entry.symbol) this.notice = `Hidden: ${reasonsAgainst(entry.symbol, 'y', config)[0]?.message}`;
    await this.browse(
      shown.slice(0, -1).findLast((node) => opensPage(node, config)) ?? project.menus.root,
      shown.at(-1),
    );
  }

  private async save(): Promise<void> {
    const name = await askLine(this.screen, {
      heading: 'Save',
      question: 'Save the configuration to:',
      initial: this.fileName,
    });
    if (!name) return;
    this.draft.write(resolve(this.draft.project.tree.output, name));
    this.rename(name);
    this.notice = `configuration written to ${name}`;
  }

  private async load(): Promise<void> {
    const { config, project } = this.draft;
    const question = 'Load a configuration, in place of this one, from:';
    const name = await askLine(this.screen, { heading: 'Load', question, initial: this.fileName });
    if (!name) return;
    const warnings: Diagnostic[] = [];
    const collect = (diagnostic: Diagnostic) => warnings.push(diagnostic);
    const assignments = requireAssignments(resolve(project.tree.output, name), project.prefix, collect);
    config.clear();
    applyAssignments(assignments, config, collect);
    this.rename(name);
    if (warnings.length > 0) await this.showDiagnostics('Warnings', warnings);
  }

  private rename(name: string): void {
    this.fileName = name;
    this.screen.banner = `${name} - ${this.draft.project.model.title}`;
  }

  private showDiagnostics(heading: string, diagnostics: readonly Diagnostic[]): Promise<void> {
    return showText(
      this.screen,
      heading,
      diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, 'menuconfig')).join(''),
    );
  }
}
