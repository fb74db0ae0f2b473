// The warnings that gcc's attributes give in C, and those for C's habits that mean something else here.
import type { Node } from 'oxc-parser';
import { type Diagnostic, warning } from '../../../ground/diagnostic.ts';
import type { Open, ParsedFile } from '../../../ground/origin.ts';
import { isInside } from '../../../ground/paths.ts';
import type { Preprocessed } from '../preprocess/preprocessor.ts';
import type { Around } from '../preprocess/survey.ts';
import type { SourceTree } from '../source-tree.ts';
import type { Call } from './call.ts';
import { checkErrorCode } from './error-codes.ts';
import { checkFormat } from './formats.ts';
import { Meanings } from './meanings.ts';
import { checkMember } from './members.ts';
import { checkResult } from './results.ts';

const LONGEST_QUOTE = 40;

/** It looks only at the headers that compiling the file reads anyway, unless it is told how to `open` others. */
export function checkCalls(file: Preprocessed, tree: SourceTree, open = headersOf(file)): Diagnostic[] {
  const { source, survey, deadCode } = file;
  if (tree.isKernels(source.path)) return [];
  const warnings: Diagnostic[] = [];
  const meanings = new Meanings(open, ({ path }) => isInside(path, tree.kernelInclude));
  const quote = ({ start, end }: Node): string => {
    const text = source.text.slice(start, end);
    return text.length > LONGEST_QUOTE || text.includes('\n') ? '...' : text;
  };
  const warn: Call['warn'] = (at, message, fix) => {
    warnings.push(warning(message, { location: source.locate(at), fix }));
  };
  for (const { call: node, around } of survey.calls) {
    const traits = meanings.traitsOf(node, { file: source, around });
    if (!traits || !(traits.blocks || traits.mustCheck || traits.fails || traits.format || traits.member)) continue;
    if (deadCode.size > 0 && isAmong(deadCode, { node, up: around })) continue;
    const name = 'generator' in node.callee ? 'this function' : `'${quote(node.callee)}'`;
    const call: Call = { node, file: source, around, name, traits, survey, meanings, quote, warn };
    checkResult(call);
    if (traits.fails) checkErrorCode(call);
    if (traits.format) checkFormat(call, ...traits.format);
    if (traits.member) checkMember(call, ...traits.member);
  }
  return warnings;
}

function headersOf(entry: Preprocessed): Open {
  const opened = new Map<ParsedFile, Preprocessed>([[entry.source, entry]]);
  return (specifier, importer) => {
    const header = opened.get(importer)?.headers.get(specifier);
    if (header) opened.set(header.source, header);
    return header?.source;
  };
}

function isAmong(nodes: ReadonlySet<Node>, innermost: Around): boolean {
  for (let around: Around | undefined = innermost; around; around = around.up) if (nodes.has(around.node)) return true;
  return false;
}
