// The sources as one file's compile saw them: with its include path and its -D.
import { resolve } from 'node:path';
import { declaredName, type TypeDescription } from '../../formats/type-description.ts';
import { DiagnosticError } from '../../ground/diagnostic.ts';
import type { SourceLine } from '../compile/contract.ts';
import type { Constant } from '../compile/flags.ts';
import { describeSymbol } from '../compile/genksyms/describe-symbol.ts';
import { evaluatorFor } from '../compile/genksyms/evaluator.ts';
import { declarationsOf } from '../compile/genksyms/names.ts';
import { type Entity, isDeclarationFile } from '../compile/genksyms/scopes.ts';
import { LAYOUT_TYPES } from '../compile/genksyms/values.ts';
import type { SourceFile } from '../compile/source-files.ts';
import type { Source } from '../compile/source-tree.ts';
import { Translation } from '../compile/translation.ts';

export class View extends Translation {
  /** Constants that a source file takes from its own command line, which need not be this one. */
  readonly foreignConstants = new Set<string>();
  hasAugmentations = false;

  override constant(name: string, file?: SourceFile): Constant | undefined {
    const isPrivate = file !== undefined && !file.path.endsWith('.h.ts') && !name.startsWith('CONFIG_');
    if (isPrivate || name === 'KBUILD_MODNAME' || name === 'MODULE') this.foreignConstants.add(name);
    return super.constant(name);
  }

  /** The file that a reference's `from` names. */
  file(from: string): Source | undefined {
    const { resolver, tree } = this.preprocessor;
    const path = resolver.findStem(resolve(tree.setup.sourceRoot, from), this.paths);
    return path === undefined ? undefined : tree.load(path);
  }

  exportOf(file: SourceFile | undefined, name: string): Entity | undefined {
    return file && evaluatorFor(this).names.exportOf(file, name);
  }

  /** The reason, if it cannot be described. */
  describe(entity: Entity, augmenters: readonly SourceFile[] = []): TypeDescription | string {
    try {
      return describeSymbol(entity.name, entity, this, augmenters);
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      return thrown.diagnostics[0]?.message.replace(/^cannot version '.*?': /, '') ?? '';
    }
  }

  /** With what the files that its own leads to add to it. */
  describeWhole(entity: Entity): TypeDescription | string {
    return this.describe(entity, this.hasAugmentations ? this.augmentersOf(entity.scope.file.path) : []);
  }

  placeOf(entity: Entity): SourceLine {
    const source = this.preprocessor.tree.load(entity.scope.file.path);
    return { file: source.name, line: source.lineAt(declarationsOf(entity, 'value')[0]?.start ?? 0) };
  }
}

/** Whether there is code behind an entity where it stands, and not only a type. */
export function hasCode(entity: Entity): boolean {
  const isAmbient = declarationsOf(entity, 'value').some((one) =>
    one.type === 'Variable' ? one.isDeclare : one.declare,
  );
  return !isAmbient && !isDeclarationFile(entity.scope.file);
}

/** A declaration file gives a layout only a type, which has neither the order of its fields nor their sizes. */
export function hidesLayout({ definitions }: TypeDescription): boolean {
  return definitions.some(([id]) => LAYOUT_TYPES.has(declaredName(id)));
}

export function objectOf({ name }: Source): string {
  return name.replace(/\.ts$/, '.o');
}
