// Which lines of a Kbuild file name an object or a directory, and which symbols decide whether they count. Finding out
// takes a second, slower reading of the file, which also looks into the branches that make skips.
import { DiagnosticError, fail, type Location } from '../../ground/diagnostic.ts';
import { type Conditionals, holds } from '../make/conditionals.ts';
import { type Line, locationOf } from '../make/lines.ts';
import type { Make } from '../make/make.ts';
import { unshield } from '../make/shield.ts';
import type { Assignment, Statement } from '../make/statement.ts';
import { unique, words } from '../make/words.ts';
import type { Directory, Tree } from './tree.ts';

export interface SymbolValue {
  /** With its `CONFIG_`. */
  name: string;
  /** Empty if the symbol is off. */
  value: string;
}

/** A conditional around a line. */
interface Guard {
  location: Location;
  /** Whether it lets the line through: it is true, or it is false and the line is in its `else`. */
  passed: boolean;
  symbols: SymbolValue[];
}

export interface Mention {
  /** As written, such as `foo.o` or `net/`. */
  entry: string;
  /** `obj`, `lib`, `subdir`, or the stem of a composite object. */
  list: string;
  /** What followed the dash, once expanded. */
  mode: 'y' | 'm' | 'objs' | 'n' | '';
  /** Whether the line really put the entry in a list that counts. */
  selected: boolean;
  location: Location;
  /** The symbols that the line itself depends on, directly or through other variables. */
  symbols: SymbolValue[];
  /** Outermost first. */
  guards: Guard[];
}

const LIST = /^(.+)-(y|m|objs|n|)$/;

/** Entries written out in a value, which a `$(if)` may keep from appearing in its expansion. */
const WRITTEN_ENTRY = /(?<=^|[\s,])[\w.+/-]+(?:\.o|\/)(?=$|[\s,)}])/g;

/** Reads a directory's Kbuild file afresh. What it prints this time is dropped. */
export function traceDirectory(tree: Tree, path: string, parent?: Directory): [Directory, Mention[]] | undefined {
  const mentions: Mention[] = [];
  const { result: directory } = tree.world.capture(() =>
    tree.evaluate(path, parent, (make) => {
      const tracer = new Tracer(make, mentions);
      return (statement, line, conditionals) => tracer.observe(statement, line, conditionals);
    }),
  );
  if (!directory) return undefined;
  directory.make.observer = undefined;
  directory.make.onRead = undefined;
  return [directory, mentions];
}

const traced = new WeakMap<Make, Mention[]>();

export function mentionsIn(tree: Tree, { path, parent, make }: Directory): Mention[] {
  const mentions = traced.get(make) ?? traceDirectory(tree, path, parent)?.[1] ?? [];
  traced.set(make, mentions);
  return mentions;
}

/** The line that lists an entry, or else just the file. */
export function locateEntry(tree: Tree, directory: Directory, entry: string): Location {
  const written = unshield(entry);
  const mention = mentionsIn(tree, directory).find((each) => each.selected && each.entry === written);
  return mention?.location ?? { file: directory.makefile };
}

class Tracer {
  /** The symbols that went into each variable. */
  readonly #sources = new Map<string, Set<string>>();
  readonly #tests = new Map<Line, { holds?: boolean; symbols: Set<string> }>();
  /** Collects the symbols that are read, for whatever is being expanded. */
  #sink = new Set<string>();
  #probing = false;

  constructor(
    readonly make: Make,
    readonly mentions: Mention[],
  ) {
    make.onRead = (name) => {
      if (name.startsWith('CONFIG_')) this.#sink.add(name);
      for (const symbol of this.#sources.get(name) ?? []) this.#sink.add(symbol);
    };
  }

  observe(statement: Statement, line: Line, conditionals: Conditionals): void {
    if (this.#probing) fail('$(eval) must wait for the real reading');
    const symbols = new Set<string>();
    this.#sink = symbols;
    if ((statement.kind === 'if' || statement.kind === 'else') && statement.condition) {
      const { condition } = statement;
      this.#tests.set(line, { holds: this.#probe(() => holds(this.make, condition)), symbols });
    } else if (statement.kind === 'assign') {
      this.#observeAssignment(statement, line, conditionals);
    }
  }

  #observeAssignment(assignment: Assignment, line: Line, conditionals: Conditionals): void {
    const name = this.#probe(() => this.make.expand(assignment.name)) ?? '';
    const guards = this.#guards(conditionals);
    const [, list, mode] = LIST.exec(name) ?? [];
    if (list) {
      const entries = words(this.#probe(() => this.make.expandText(assignment.value)) ?? '');
      const counts = !conditionals.skipping && mode !== '' && mode !== 'n';
      const common = { list, mode: mode as Mention['mode'], location: locationOf(line), guards };
      const symbols = this.#values(this.#sink);
      const expanded = new Set(entries);
      for (const entry of unique([...entries, ...(assignment.value.match(WRITTEN_ENTRY) ?? [])])) {
        this.mentions.push({ ...common, entry: unshield(entry), selected: counts && expanded.has(entry), symbols });
      }
    }
    // The sink stays in place while the reader carries the assignment out, and so gathers what a `:=` reads.
    const inherited = [
      ...(this.#sources.get(name) ?? []),
      ...guards.flatMap((guard) => guard.symbols.map((each) => each.name)),
    ];
    for (const symbol of inherited) this.#sink.add(symbol);
    this.#sources.set(name, this.#sink);
  }

  #guards(conditionals: Conditionals): Guard[] {
    return conditionals.open.flatMap(({ tests }) =>
      tests.flatMap(({ line, condition }, index) => {
        const test = condition && this.#tests.get(line);
        if (!test) return [];
        const passed = test.holds === undefined ? !conditionals.skipping : test.holds === (index === tests.length - 1);
        return { location: locationOf(line), passed, symbols: this.#values(test.symbols) };
      }),
    );
  }

  #values(symbols: Set<string>): SymbolValue[] {
    return [...symbols].map((name) => ({ name, value: this.make.variables.get(name)?.value ?? '' }));
  }

  /** Expands something that make itself may never expand, so it must have no effect and may well be wrong. */
  #probe<T>(expand: () => T): T | undefined {
    this.#probing = true;
    this.make.beforeEffect = (name) => {
      if (name !== 'wildcard' && name !== 'realpath') fail(`$(${name}) must wait for the real reading`);
    };
    try {
      return expand();
    } catch (thrown) {
      if (thrown instanceof DiagnosticError) return undefined;
      throw thrown;
    } finally {
      this.#probing = false;
      this.make.beforeEffect = undefined;
    }
  }
}
