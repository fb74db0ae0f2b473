// Before the macro language, a string said `$NAME` for a variable, and `$(NAME)` was plain text for make to expand later.
// Trees that grew up then, such as ESP-IDF, still rely on both. In a dialect with macros, each is taken the old way only
// once the tree has shown its age, so a tree that Linux 6.12 accepts is never affected.
import type { Model } from '../model/model.ts';

const REFERENCE = /\$(\w+)|\$\{(\w+)\}/g;

export class OldVariables {
  /** The tree has used `option env`, which went when macros came. */
  predatesMacros = false;
  /** The tree has used a statement that only Kconfiglib knows. */
  isForKconfiglib = false;

  constructor(
    private readonly model: Model,
    private readonly variable: (name: string) => string | undefined,
  ) {}

  get appliesToStrings(): boolean {
    return this.model.dialect.macros && (this.predatesMacros || this.isForKconfiglib);
  }

  /** Replaces each `$NAME` that is an `option env` symbol or a variable. */
  expand(text: string): string {
    return text.replace(REFERENCE, (reference, bare, braced) => {
      const name = bare ?? braced;
      const symbol = this.model.named.get(name);
      if (symbol?.role !== 'environment') return this.variable(name) ?? reference;
      const value = symbol.defaults[0]?.value;
      return value?.op === 'symbol' ? value.name : '';
    });
  }
}
