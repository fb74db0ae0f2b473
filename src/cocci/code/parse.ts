import { type ParseResult, type Program, parseSync } from 'oxc-parser';
import { fail, locate } from '../../ground/diagnostic.ts';
import { refuseDeepNesting } from '../../ground/nesting.ts';

let rawTransfer = true;

export function parseProgram(path: string, text: string): Program {
  refuseDeepNesting(path, text);
  const parsed = parse(path, text);
  const [problem] = parsed.errors;
  const { start = 0, end = 0 } = problem?.labels[0] ?? {};
  return problem ? fail(problem.message, { location: locate(path, text, start, end) }) : parsed.program;
}

/** Reading the tree from the parser's own memory is four times quicker, but needs gigabytes of address space. */
function parse(path: string, text: string): ParseResult {
  try {
    return parseSync(path, text, { sourceType: 'module', rawTransfer });
  } catch (thrown) {
    if (!rawTransfer) throw thrown;
    rawTransfer = false;
    return parse(path, text);
  }
}
