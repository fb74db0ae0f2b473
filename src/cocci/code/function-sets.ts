// The sets that a constraint may name, as in `identifier f = functions.sleeping;`.
import type { ParsedFile } from '../../ground/origin.ts';
import type { Traits } from '../../ground/traits.ts';
import { findHandovers, type Handovers } from './handovers.ts';
import { type Library, sharedTraits } from './library.ts';

const BY_TRAITS = {
  blocking: ({ blocks }: Traits) => blocks,
  sleeping: ({ sleeps }: Traits) => sleeps,
  allocating: ({ fails }: Traits) => fails === 'NULL',
  null_on_failure: ({ fails }: Traits) => fails === 'NULL' || fails === 'null',
  err_ptr_on_failure: ({ fails }: Traits) => fails === 'ERR_PTR',
  must_check: ({ mustCheck }: Traits) => mustCheck,
};

export type FunctionSet = keyof typeof BY_TRAITS | keyof Handovers;
export const FUNCTION_SETS = [...Object.keys(BY_TRAITS), 'acquiring', 'releasing'] as FunctionSet[];

/** The members of each set that one file calls or defines. */
export class FunctionSets {
  private readonly file: ParsedFile;
  private readonly library: Library;
  private readonly sets = new Map<FunctionSet, Set<string>>();
  private called?: [string, Traits][];
  private handovers?: Handovers;

  constructor(file: ParsedFile, library: Library) {
    this.file = file;
    this.library = library;
  }

  get(set: FunctionSet): ReadonlySet<string> {
    if (set === 'acquiring' || set === 'releasing') {
      this.handovers ??= findHandovers(this.file);
      return this.handovers[set];
    }
    this.called ??= this.traitsByCallee();
    const names =
      this.sets.get(set) ?? new Set(this.called.flatMap(([name, traits]) => (BY_TRAITS[set](traits) ? name : [])));
    this.sets.set(set, names);
    return names;
  }

  /** A method is spelt as it is called, `pool.take`. A spelling has the traits that all its calls have. */
  private traitsByCallee(): [string, Traits][] {
    const { file, library } = this;
    const names = new Set(file.text.match(/(?<![\w$.])[\w$]+(?= ?[(<])/g));
    const ofCalls = new Map<string, Traits[]>();
    for (const call of library.methodsOf(file).calls) {
      const { callee } = call;
      const spelling = file.text.slice(callee.start, callee.end);
      const traits: Traits =
        callee.type === 'Identifier'
          ? { sleeps: library.sleepsInCallback(call, file) || undefined }
          : library.traitsOfMethod(call, file);
      if (!ofCalls.get(spelling)?.push(traits)) ofCalls.set(spelling, [traits]);
    }
    return [
      ...Array.from(names, (name): [string, Traits] => [name, library.traitsOf(name, file) ?? {}]),
      ...Array.from(ofCalls, ([spelling, all]): [string, Traits] => [spelling, sharedTraits(all)]),
    ];
  }
}
