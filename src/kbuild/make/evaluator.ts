import { Expander } from './expander.ts';
import { fileWords, wildcard } from './functions.ts';
import { Rules } from './rules.ts';

/** An expander with rules: the state that reading a makefile builds up. */
export abstract class Evaluator extends Expander {
  readonly rules: Rules = new Rules(
    (message) => this.warn(message),
    (name) => this.canonical(name),
  );

  /** Set by a bare `export`. */
  exportsAll = false;

  abstract include(name: string, required: boolean): void;

  /** The one spelling of a file's name that rules know it by. */
  abstract canonical(name: string): string;

  /** The files in a list of targets, prerequisites or includes. */
  fileNames(text: string): string[] {
    return fileWords(text).flatMap((word) => this.matching(word));
  }

  /** A wildcard that matches nothing stands for itself. `written` is the word before a stem was put into it. */
  matching(word: string, written: string = word): string[] {
    // Even an escaped one has make look, and so take the backslash out.
    const matches = /[*?[]/.test(written) ? wildcard(this.world, word) : [];
    return matches.length > 0 ? matches : [word];
  }
}
