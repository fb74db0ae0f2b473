// A line that is neither an assignment nor a directive. Its colon may come out of a variable, and what follows the
// colon may be a target's variable, whose value must stay unexpanded: so it is expanded a word at a time.
import { fail } from '../../ground/diagnostic.ts';
import { assignInScope } from './assign.ts';
import type { Evaluator } from './evaluator.ts';
import { joinContinuations, type Line } from './lines.ts';
import { isPattern, type RuleText } from './rules.ts';
import { type Assignment, parseDefinition, type RuleLine } from './statement.ts';
import {
  isSpace,
  type Pattern,
  parsePattern,
  skipReference,
  skipSpace,
  splitUnescaped,
  trim,
  trimStart,
  words,
} from './words.ts';

/** The rule that the line starts, if it starts one. */
export function readRuleLine(make: Evaluator, statement: RuleLine, line: Line): RuleText | undefined {
  if (trim(statement.head) === '') fail('missing rule before recipe');
  const head = expandToColon(make, statement.head);
  if (!head) return undefined;
  const targets = make.fileNames(head.targets);

  const definition = parseDefinition(trimStart(head.expanded + head.unexpanded));
  if (definition?.kind === 'assign') {
    const rest = statement.recipe === undefined ? '' : `;${joinContinuations(statement.recipe)}`;
    for (const target of targets) assignToTarget(make, target, { ...definition, value: definition.value + rest }, line);
    return undefined;
  }

  const tail = head.expanded + make.expandText(head.unexpanded);
  const { before, after: recipe } =
    statement.recipe === undefined ? splitUnescaped(tail, ';') : { before: tail, after: statement.recipe };
  const { before: first, after: second } = splitUnescaped(before, ':');
  const { before: prerequisites, after: orderOnly = '' } = splitUnescaped(second ?? first, '|');
  if (targets.some((target) => /.\(.+\)$/.test(target))) fail('archive members are not supported');
  return {
    targets,
    targetPattern: second === undefined ? undefined : targetPattern(make, first),
    prerequisites: make.fileNames(prerequisites),
    orderOnly: make.fileNames(orderOnly),
    separator: head.separator,
    recipe: recipe === undefined ? undefined : [{ ...line, text: recipe.replaceAll('\n\t', '\n') }],
    line,
  };
}

interface Head {
  targets: string;
  separator: RuleText['separator'];
  /** What follows the separator, in two parts. */
  expanded: string;
  unexpanded: string;
}

function expandToColon(make: Evaluator, text: string): Head | undefined {
  let expanded = '';
  for (let start = 0; start < text.length; ) {
    const end = wordEnd(text, start);
    const word = make.expandText(text.slice(start, end));
    expanded += word;
    start = end;
    if (!word.includes(':')) continue;
    const { before, after } = splitUnescaped(expanded, ':');
    if (after === undefined) continue;
    const unexpanded = text.slice(end);
    if (after.startsWith(':')) return { targets: before, separator: '::', expanded: after.slice(1), unexpanded };
    if (before.endsWith('&')) return { targets: before.slice(0, -1), separator: '&:', expanded: after, unexpanded };
    return { targets: before, separator: ':', expanded: after, unexpanded };
  }
  if (trim(expanded) !== '') fail('missing separator', { fix: separatorAdvice(text) });
  return undefined;
}

/** A word ends at a space, or just after its colons. */
function wordEnd(text: string, start: number): number {
  let at = skipSpace(text, start);
  while (at < text.length && !isSpace(text[at]) && text[at] !== ':')
    at = text[at] === '$' ? skipReference(text, at) : at + 1;
  while (text[at] === ':') at++;
  return at;
}

function separatorAdvice(text: string): string {
  const conditional = /^\s*(?:else\s+)?(ifn?eq)\(/.exec(text)?.[1];
  if (conditional) return `put a space between '${conditional}' and '('`;
  return "a line is an assignment such as 'obj-m += foo.o', a rule with a colon, or a recipe that starts with a tab";
}

function targetPattern(make: Evaluator, text: string): Pattern {
  const [word, ...others] = words(text);
  if (word === undefined) fail('missing target pattern');
  if (others.length > 0) fail('multiple target patterns');
  if (!isPattern(word)) fail("target pattern contains no '%'");
  return parsePattern(make.canonical(word));
}

function assignToTarget(make: Evaluator, target: string, assignment: Assignment, line: Line): void {
  const { rules } = make;
  const definition = { ...assignment, name: make.expand(assignment.name) };
  if (isPattern(target)) {
    // It is assigned anew for each target that matches, but `:=` means now.
    if (definition.operator === ':=') definition.value = make.expandText(definition.value).replaceAll('$', '$$$$');
    rules.patternVariables.push({ pattern: parsePattern(target), definition, line });
    return;
  }
  const variables = rules.targetVariables.get(target) ?? new Map();
  rules.targetVariables.set(target, variables);
  assignInScope(make, definition, { variables, parent: make.variables.scope });
}
