// Nothing inside a module has to spell out its types. Where they are needed, tsc is asked for those that it infers.
import type { TypeDescription } from '../../formats/type-description.ts';
import { isInside } from '../../ground/paths.ts';
import type { SourceFile } from '../compile/source-files.ts';
import { Source } from '../compile/source-tree.ts';
import { ambientFiles, resolutionOptions } from '../compile/typecheck/check.ts';
import { runTsc } from '../compile/typecheck/tsc.ts';
import { hidesLayout, View } from './view.ts';

/** The sources that some files lead to, as tsc declares them. Headers stay as they are, since only they show a layout. */
export class Inferred extends View {
  readonly #declarations = new Map<string, Source>();

  static async of(view: View, paths: readonly string[]): Promise<Inferred> {
    const inferred = new Inferred(view.job, view.preprocessor);
    const { tree, graph } = view.preprocessor;
    const closure = graph.closure(paths);
    for (const { reads } of closure.values()) for (const path of reads) view.paths.add(path);
    const sources = [...closure.keys()].filter(
      (path) => !/\.[hd]\.[cm]?ts$/.test(path) && !isInside(path, tree.kernelInclude),
    );
    const included = [...closure.values()].flatMap((node) => [...node.included]);
    const { declarations } = await runTsc(
      [...ambientFiles(tree), ...sources],
      resolutionOptions(included, tree),
      sources,
    );
    for (const [path, text] of declarations) {
      inferred.#declarations.set(
        path,
        new Source(path.replace(/\.ts$/, '.d.ts'), tree.nameOf(path), Buffer.from(text)),
      );
    }
    return inferred;
  }

  override resolveTypes(specifier: string, importer: SourceFile): SourceFile | undefined {
    const file = super.resolveTypes(specifier, importer);
    return (file && this.#declarations.get(file.path)) ?? file;
  }

  /** What a file exports under a name. */
  describeExport(file: SourceFile, name: string): TypeDescription | string {
    const entity = this.exportOf(this.#declarations.get(file.path) ?? file, name);
    const described = entity ? this.describe(entity, this.augmentersOf(file.path)) : 'its declaration was not found';
    return typeof described === 'object' && hidesLayout(described) ? 'it has a layout' : described;
  }
}
