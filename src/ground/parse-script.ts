import { type ParseResult, type ParserOptions, parseSync } from 'oxc-parser';
import { DiagnosticError } from './diagnostic.ts';
import { isStackOverflow, tooDeep } from './nesting.ts';

/** Reading trees from the parser's own memory is four times quicker than through JSON, but takes a while to set up. */
const WORTH_SETTING_UP = 60_000;

let parsed = 0;
let canTransfer = true;

/** Parses a module. The extension of `path` says whether it is TypeScript. */
export function parseScript(path: string, text: string, options?: ParserOptions): ParseResult {
  parsed += text.length;
  const rawTransfer = canTransfer && parsed > WORTH_SETTING_UP;
  try {
    return parseSync(path, text, { sourceType: 'module', ...options, rawTransfer });
  } catch (thrown) {
    if (isStackOverflow(thrown)) throw new DiagnosticError([tooDeep(path)]);
    // It needs gigabytes of address space, which a ulimit may deny.
    if (!rawTransfer) throw thrown;
    canTransfer = false;
    return parseScript(path, text, options);
  }
}
