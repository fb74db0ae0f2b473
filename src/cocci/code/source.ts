// One file under check. Its graphs are not built until a rule needs them: most rules never get past its words.
import type { Comment, EcmaScriptModule, ParseResult, Program } from 'oxc-parser';
import { fail, locate } from '../../ground/diagnostic.ts';
import { Lines } from '../../ground/lines.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import { parseScript } from '../../ground/parse-script.ts';
import { analyse, type Flow, type Routine } from './flow.ts';
import { FunctionSets } from './function-sets.ts';
import { Library } from './library.ts';

/** Searching the text for this many words costs about as much as listing all that it has. */
const SEARCHES_BEFORE_LISTING = 16;

export class Source {
  readonly path: string;
  readonly text: string;
  readonly program: Program;
  readonly library: Library;
  readonly functions: FunctionSets;
  private readonly parsed: ParseResult;
  private vocabulary?: Set<string>;
  private searches = 0;
  private analysed?: Flow;
  private lines?: Lines;

  /** Throws a DiagnosticError if the text does not parse. */
  constructor(path: string, text: string, library = new Library()) {
    this.library = library;
    this.functions = new FunctionSets(this, library);
    this.path = path;
    this.text = text;
    this.parsed = parse(path, text);
    this.program = this.parsed.program;
  }

  get record(): EcmaScriptModule {
    return this.parsed.module;
  }

  get comments(): Comment[] {
    return this.parsed.comments;
  }

  /** All that looks like a name, in comments and strings too. */
  get words(): ReadonlySet<string> {
    this.vocabulary ??= new Set(this.text.match(/[\p{ID_Continue}$]+/gu));
    return this.vocabulary;
  }

  /** False only if the word is surely not there. */
  mayHave(word: string): boolean {
    return ++this.searches > SEARCHES_BEFORE_LISTING ? this.words.has(word) : this.text.includes(word);
  }

  get flow(): Flow {
    this.analysed ??= analyse(this.program);
    return this.analysed;
  }

  /** The innermost function around an offset. */
  routineAt(offset: number): Routine {
    const { routines } = this.flow;
    const nearest = routines[lastAtMost(offset, routines.length, (index) => routines[index]?.start ?? 0)];
    let routine = nearest as Routine;
    while (routine.outer && offset >= routine.end) routine = routine.outer;
    return routine;
  }

  /** Lines count from 1 and columns from 0, as in Coccinelle's reports. */
  position(offset: number): { line: number; column: number } {
    this.lines ??= new Lines(this.text);
    const index = this.lines.indexAt(offset);
    return { line: index + 1, column: offset - this.lines.startOf(index) };
  }
}

/** The last index, in an ascending sequence, whose value is no more than `limit`. */
export function lastAtMost(limit: number, length: number, valueAt: (index: number) => number): number {
  let [low, high] = [0, length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (valueAt(middle) <= limit) low = middle;
    else high = middle;
  }
  return low;
}

function parse(path: string, text: string): ParseResult {
  refuseDeepNesting(path, text);
  const parsed = parseScript(path, text);
  const [problem] = parsed.errors;
  const { start = 0, end = 0 } = problem?.labels[0] ?? {};
  return problem ? fail(problem.message, { location: locate(path, text, start, end) }) : parsed;
}
