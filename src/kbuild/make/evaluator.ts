import { Expander } from './expander.ts';
import { fileWords, wildcard } from './functions.ts';
import { hasWildcard } from './glob.ts';
import { Rules } from './rules.ts';

/** An expander with rules: the state that reading a makefile builds up. */
export abstract class Evaluator extends Expander {
  readonly rules: Rules = new Rules((message) => this.warn(message));

  /** Set by a bare `export`. */
  exportsAll = false;

  abstract include(name: string, required: boolean): void;

  /** The one spelling of a file's name that rules know it by. */
  canonical(name: string): string {
    return name.replace(/^(\.\/+)+(?=.)/, '');
  }

  /** The files in a list of targets, prerequisites or includes. A wildcard that matches nothing stands for itself. */
  fileNames(text: string): string[] {
    return fileWords(text)
      .flatMap((word) => {
        const matches = hasWildcard(word) ? wildcard(this.world, word) : [];
        return matches.length > 0 ? matches : word;
      })
      .map((name) => this.canonical(name));
  }
}
