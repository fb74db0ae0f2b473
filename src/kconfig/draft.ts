// One configuration on its way from files to .config. It remembers what the files asked for, so that no request is
// dropped in silence.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { writeAtomically } from '../ground/atomic-write.ts';
import { type Diagnostic, fail, type Report, warning } from '../ground/diagnostic.ts';
import { encodeText, readTextBytes } from '../ground/text.ts';
import { type Applied, applyAssignments } from './files/apply.ts';
import type { Assignment } from './files/assignments.ts';
import { configValue, formatConfig, writtenText } from './files/dot-config.ts';
import { readConfig } from './files/read-config.ts';
import { warnOfForgottenArchitecture } from './linux/environment.ts';
import { hasPrompt, type Sym } from './model/model.ts';
import type { Project } from './project.ts';
import { Configuration } from './values/configuration.ts';
import { firstActive } from './values/evaluate.ts';
import { reasonsAgainst, unmetDependencies } from './values/explain.ts';

/** An old .config can lose hundreds of options to one change, so only the first few are explained. */
const MAX_REFUSALS_SHOWN = 10;

/** Each one searches all the names of the tree. */
const MAX_SUGGESTIONS = 100;

export class Draft {
  readonly config: Configuration;
  /** How many warnings there were of the kinds that `KCONFIG_WERROR` makes fatal. */
  private warnings = 0;

  constructor(readonly project: Project) {
    this.config = new Configuration(project.model);
  }

  readonly warn: Report = (diagnostic) => {
    if (diagnostic.severity !== 'note') this.warnings++;
    this.project.output.report(diagnostic);
  };

  /** Reads .config; or, if there is none, the first file that exists of the tree's list of defaults. */
  readCurrent(): Applied {
    const { project } = this;
    project.reads.files.push(project.configPath);
    warnOfForgottenArchitecture(project.tree, project.output.report);
    if (existsSync(project.configPath)) return this.readFile(project.configPath);
    for (const name of this.fallbacks()) {
      const path = project.find(name);
      if (!path) continue;
      project.announce(`using defaults found in ${name}`);
      return this.readFile(path);
    }
    return this.apply([]);
  }

  readFile(path: string): Applied {
    return this.apply(readConfig(path, this.project, this.warn));
  }

  apply(assignments: readonly Assignment[]): Applied {
    return applyAssignments(assignments, this.config, this.warn);
  }

  /** Warns of every line that did not get what it asked for. Returns whether all did. */
  checkRequests(applied: readonly Applied[]): boolean {
    const unknown = applied.flatMap((file) => file.unknown);
    const refused = this.refused(applied);
    for (const file of applied) this.reportOverridden(file);
    for (const diagnostic of this.unknown(unknown)) this.project.output.report(diagnostic);
    for (const symbol of refused) this.project.output.report(this.refusal(symbol));
    return unknown.length + refused.length === 0 && applied.every((file) => file.invalid === 0);
  }

  /** The same for a whole configuration, which also lists computed values and may come from another version of the tree. */
  checkConfiguration(applied: readonly Applied[]): void {
    const { report } = this.project.output;
    if (this.project.variable('KCONFIG_WARN_UNKNOWN_SYMBOLS') !== undefined) {
      this.unknown(applied.flatMap((file) => file.unknown)).forEach(this.warn);
    }
    const isOutOfRange = (symbol: Sym) => Number(this.config.verdict(symbol).clampedBy !== undefined);
    const refused = this.refused(applied)
      .filter(hasPrompt)
      .sort((a, b) => isOutOfRange(b) - isOutOfRange(a));
    for (const symbol of refused.slice(0, MAX_REFUSALS_SHOWN)) report(this.refusal(symbol));
    if (refused.length > MAX_REFUSALS_SHOWN) {
      report(warning(`${refused.length - MAX_REFUSALS_SHOWN} more options did not keep their values`));
    }
  }

  reportUnmetDependencies(): void {
    unmetDependencies(this.config).forEach(this.warn);
  }

  /** Warns of selects that break a dependency, and stops here if warnings are errors. */
  checkDependencies(): void {
    this.reportUnmetDependencies();
    if (this.warnings > 0 && this.project.variable('KCONFIG_WERROR') !== undefined) {
      fail('KCONFIG_WERROR makes these warnings errors, so nothing was written');
    }
  }

  /** Checks the dependencies, writes .config and says so. */
  save(): void {
    this.checkDependencies();
    const { configName } = this.project;
    this.project.announce(this.write() ? `configuration written to ${configName}` : `No change to ${configName}`);
  }

  /** What .config would hold now. */
  get text(): string {
    return formatConfig(this.config, this.project.prefix, this.project.variable);
  }

  /** Writes the configuration, keeping the file that was there as `.old`. Returns whether anything changed. */
  write(path: string = this.project.configPath): boolean {
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      fail('this is not a regular file, so a configuration will not replace it', { location: { file: path } });
    }
    const bytes = encodeText(this.text);
    const previous = readTextBytes(path);
    if (previous?.equals(bytes)) return false;
    const followsLink = previous && this.project.variable('KCONFIG_OVERWRITECONFIG');
    if (previous && !followsLink) writeAtomically(`${path}.old`, previous);
    writeAtomically(followsLink ? realpathSync(path) : path, bytes);
    return true;
  }

  private fallbacks(): string[] {
    const { model, tree, variable } = this.project;
    const listed = variable('KCONFIG_DEFCONFIG_LIST') ?? (tree.kind === 'tkbuild' ? 'configs/defconfig' : '');
    const defaults = model.options.find((symbol) => symbol.role === 'defconfig-list')?.defaults ?? [];
    const names = defaults.flatMap((fallback) =>
      fallback.value.op === 'symbol' && firstActive([fallback], this.config)
        ? [this.config.verdict(fallback.value).text]
        : [],
    );
    return [...listed.split(/\s+/), ...names];
  }

  /** A later fragment may overrule an earlier one, but not unseen. */
  private reportOverridden({ requests }: Applied): void {
    for (const [symbol, { text, location }] of requests) {
      const latest = this.config.request(symbol);
      if (!latest || latest.text === text) continue;
      const message = `${this.assignment(symbol, text)} is redefined as ${configValue(symbol, latest.text)}`;
      this.project.output.report(
        warning(message, { location, notes: [{ message: 'by this line', location: latest.location }] }),
      );
    }
  }

  private assignment(symbol: Sym, text: string): string {
    return `${this.project.prefix}${symbol.name}=${configValue(symbol, text)}`;
  }

  /** The symbols that these files mention, and whose latest request is not met. */
  refused(applied: readonly Applied[]): Sym[] {
    return [...new Set(applied.flatMap((file) => [...file.requests.keys()]))].filter((symbol) => {
      const request = this.config.request(symbol);
      return request && request.text !== writtenText(symbol, this.config);
    });
  }

  private refusal(symbol: Sym): Diagnostic {
    const { text: wanted = '', location } = this.config.request(symbol) ?? {};
    const { text, isWritten } = this.config.verdict(symbol);
    const outcome = isWritten || text === 'n' ? `it is ${configValue(symbol, text)}` : 'it has no value';
    const message = `${this.assignment(symbol, wanted)} did not take effect: ${outcome}`;
    return warning(message, { location, notes: reasonsAgainst(symbol, wanted, this.config) });
  }

  private unknown(lines: readonly Assignment[]): Diagnostic[] {
    return lines.map((line, index) => this.project.unknownSymbol(line.name, line.location, index < MAX_SUGGESTIONS));
  }
}
