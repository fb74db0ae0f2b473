// A line that is neither an assignment nor a directive. Its colon may come out of a variable, and what follows the
// colon may be a target's variable, whose value must stay unexpanded: so it is expanded a word at a time.
import { fail } from '../../ground/diagnostic.ts';
import { assignInScope } from './assign.ts';
import type { Evaluator } from './evaluator.ts';
import { joinContinuations, type Line } from './lines.ts';
import { isPattern, type RuleText, withoutLeadingDot } from './rules.ts';
import { needsIn } from './second-expansion.ts';
import { type Assignment, parseDefinition, type RuleLine } from './statement.ts';
import { type Pattern, parsePattern, skipWord, splitUnescaped, trim, trimStart, words } from './words.ts';

/** The rule that the line starts, if it starts one. */
export function readRuleLine(make: Evaluator, statement: RuleLine, line: Line): RuleText | undefined {
  if (trim(statement.head) === '') fail('missing rule before recipe');
  const head = expandToColon(make, statement.head);
  if (!head) return undefined;
  const targets = make.fileNames(head.targets).map(withoutLeadingDot);

  const definition = parseDefinition(trimStart(head.expanded + head.unexpanded));
  if (definition?.kind === 'assign') {
    const rest = statement.recipe === undefined ? '' : `;${joinContinuations(statement.recipe)}`;
    for (const target of targets)
      assignToTarget(make, make.canonical(target), { ...definition, value: definition.value + rest }, line);
    return undefined;
  }

  const tail = head.expanded + make.expandText(head.unexpanded);
  const { before, after: recipe } =
    statement.recipe === undefined ? splitUnescaped(tail, ';') : { before: tail, after: statement.recipe };
  const { before: first, after: second } = splitUnescaped(before, ':');
  const list = second ?? first;
  const waits = list.includes('$') && make.rules.targets.has('.SECONDEXPANSION');
  if (targets.some((target) => /.\(.+\)$/.test(target))) fail('archive members are not supported');
  return {
    targets,
    targetPattern: second === undefined ? undefined : targetPattern(first),
    needs: waits ? [{ name: trim(list), kind: 'unexpanded' }] : needsIn(make, list),
    doubleColon: head.doubleColon,
    grouped: head.grouped,
    recipe: recipe === undefined ? undefined : [{ ...line, text: recipe.replaceAll('\n\t', '\n') }],
    line,
  };
}

interface Head extends Pick<RuleText, 'doubleColon' | 'grouped'> {
  targets: string;
  /** What follows the colons, in two parts. */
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
    const [grouped, doubleColon] = [before.endsWith('&'), after.startsWith(':')];
    return {
      targets: grouped ? before.slice(0, -1) : before,
      grouped,
      doubleColon,
      expanded: doubleColon ? after.slice(1) : after,
      unexpanded: text.slice(end),
    };
  }
  // A semicolon that comes out of a variable starts the recipe of a rule with no targets.
  if (trim(splitUnescaped(expanded, ';').before) !== '') fail('missing separator', { fix: separatorAdvice(text) });
  return undefined;
}

/** A word ends at a space, or just after its colons. */
function wordEnd(text: string, start: number): number {
  let at = skipWord(text, start, ':');
  while (text[at] === ':') at++;
  return at;
}

function separatorAdvice(text: string): string {
  const conditional = /^\s*(?:else\s+)?(ifn?eq)\(/.exec(text)?.[1];
  if (conditional) return `put a space between '${conditional}' and '('`;
  return "a line is an assignment such as 'obj-m += foo.o', a rule with a colon, or a recipe that starts with a tab";
}

function targetPattern(text: string): Pattern {
  const [word, ...others] = words(text);
  if (word === undefined) fail('missing target pattern');
  if (others.length > 0) fail('multiple target patterns');
  if (!isPattern(word)) fail("target pattern contains no '%'");
  return parsePattern(withoutLeadingDot(word));
}

function assignToTarget(make: Evaluator, target: string, assignment: Assignment, line: Line): void {
  const { rules } = make;
  const named = () => ({ ...assignment, name: make.expand(assignment.name) });
  if (isPattern(target)) {
    const definition = named();
    // It is assigned anew for each target that matches, but `:=` means now.
    if (definition.operator === ':=') definition.value = make.expandText(definition.value).replaceAll('$', '$$$$');
    rules.patternVariables.push({ pattern: parsePattern(target), definition, line });
    return;
  }
  const variables = rules.targetVariables.get(target) ?? new Map();
  rules.targetVariables.set(target, variables);
  rules.mentioned.add(target);
  const scope = { variables, parent: make.variables.scope };
  assignInScope(make, make.variables.within(scope, named), scope);
}
