import type { CallExpression, Node } from 'oxc-parser';
import type { Traits } from '../../../ground/traits.ts';
import type { Around, Survey } from '../preprocess/survey.ts';
import type { Meanings, Place } from './meanings.ts';

/** A call under check. */
export interface Call extends Place {
  node: CallExpression;
  around: Around;
  /** The function, as the call spells it. */
  name: string;
  traits: Traits;
  survey: Survey;
  meanings: Meanings;
  /** A piece of the source, short enough to quote. */
  quote(node: Node): string;
  warn(at: Node, message: string, fix: string): void;
}
