// A .cocci file is a preamble and then rules, each `@header@ declarations @@ body`.
import type { Span } from '../code/syntax.ts';
import { compileBody } from './compile-steps.ts';
import { parseDeclarations, parseScriptDeclarations } from './declarations.ts';
import { parseHeader } from './header.ts';
import { scriptCode } from './script-code.ts';
import type { PatternRule, Rule, SemanticPatch } from './semantic-patch.ts';
import { Cursor, PatchText, tokenize } from './tokens.ts';

const MAX_PATCH_LENGTH = 1 << 20;
const MAX_RULES = 1000;
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.){0,999}"|'(?:[^'\\\n]|\\.){0,999}'|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;

interface Section {
  header: Span;
  declarations: Span;
  body: Span;
}

/** A rule whose body is yet to be compiled. */
interface Declared {
  section: Section;
  rule: Rule;
  /** What a pattern rule's body is written with. */
  words?: string[];
  compile(): void;
}

export function parsePatch(path: string, text: string): SemanticPatch {
  const source = new PatchText(path, text);
  const top = { start: 0, end: 0 };
  if (text.length > MAX_PATCH_LENGTH)
    source.fail(top, `the file is larger than the limit of ${MAX_PATCH_LENGTH >> 20} MiB`);
  const sections = splitSections(source);
  const patch = parsePreamble(source, { start: 0, end: sections[0] ? sections[0].header.start - 1 : text.length });
  if (sections.length === 0)
    source.fail(top, 'there is no rule in this file', "a rule starts with '@' in the first column");

  // A body is compiled last, as it depends on which of its metavariables the later rules inherit.
  const bodies = sections.map((section) => shallow(source, section, () => declareRule(source, section, patch)));
  for (const { rule, words } of bodies.toReversed()) settleInheritance(rule, words);
  for (const { section, compile } of bodies) shallow(source, section, compile);
  return patch;
}

/** Brackets are counted, but a thousand `!` in a row nest too. */
function shallow<Result>(source: PatchText, { header }: Section, parse: () => Result): Result {
  try {
    return parse();
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    source.fail(header, 'this rule is nested too deeply');
  }
}

/** A metavariable that is inherited and never used, as most that `extends` brings are, must not make its rule wait. */
function settleInheritance({ variables }: Rule, words?: string[]): void {
  const wholes = [...variables.values()].flatMap(({ constraints }) =>
    constraints.flatMap((c) => ('whole' in c ? c.whole : [])),
  );
  for (const [name, variable] of variables) {
    if (!variable.inherits) continue;
    // `identifier r.f = functions.sleeping` is a test in itself.
    const isTest = variable.constraints.some((c) => 'earlier' in c && c.earlier.some((set) => typeof set === 'string'));
    if (!words || isTest || words.includes(name) || variable.exported || wholes.includes(variable))
      variable.inherits.exported = true;
    else variables.delete(name);
  }
}

function splitSections(source: PatchText): Section[] {
  const { text } = source;
  const withoutComments = text.replace(STRING_OR_COMMENT, (skipped) => skipped.replaceAll('@', ' '));
  const sections: Section[] = [];
  const ruleStart = /^@/gm;
  for (let found = ruleStart.exec(withoutComments); found; found = ruleStart.exec(withoutComments)) {
    const at = { start: found.index, end: found.index + 1 };
    const headerEnd = withoutComments.indexOf('@', at.end);
    if (headerEnd < 0) source.fail(at, "this rule's header has no closing '@'");
    const declarationsEnd = withoutComments.indexOf('@@', headerEnd + 1);
    if (declarationsEnd < 0) source.fail(at, "this rule has no '@@' after its metavariables");
    if (sections.length === MAX_RULES) source.fail(at, `the file has more than the limit of ${MAX_RULES} rules`);
    const previous = sections.at(-1);
    if (previous) previous.body.end = at.start;
    ruleStart.lastIndex = declarationsEnd + 2;
    sections.push({
      header: { start: at.end, end: headerEnd },
      declarations: { start: headerEnd + 1, end: declarationsEnd },
      body: { start: declarationsEnd + 2, end: text.length },
    });
  }
  return sections;
}

function parsePreamble(source: PatchText, span: Span): SemanticPatch {
  const patch: SemanticPatch = {
    path: source.path,
    virtuals: new Set(),
    parameters: new Map(),
    rules: [],
    description: [],
  };
  for (const { 0: line, 1: key, 2: value = '', index } of source.text
    .slice(0, span.end)
    .matchAll(/^\/\/(\/| *Options:| *Requires:) ?(.*)/gm)) {
    const where = { start: index, end: index + line.length };
    if (key === '/') patch.description.push(value.trimEnd());
    else if (key?.endsWith('Options:')) patch.options = { text: value, location: source.locate(where) };
    else if (/^\d+(\.\d+)*(-\w+)?$/.test(value.trim()))
      patch.requires = { version: value.trim(), location: source.locate(where) };
    else source.fail(where, 'expected a version of Coccinelle, such as 1.0.5');
  }
  const cursor = new Cursor(source, span);
  while (!cursor.atEnd) {
    if (/^(using|#include)$/.test(cursor.peek().text))
      source.fail(cursor.peek(), `'${cursor.peek().text}' is not supported`);
    if (!cursor.accept('virtual')) cursor.unexpected("'virtual', or a rule that starts with '@' in the first column");
    for (const name of cursor.list(() => cursor.word('a name'))) patch.virtuals.add(name.text);
  }
  return patch;
}

function declareRule(source: PatchText, section: Section, patch: SemanticPatch): Declared {
  const { kind, name, parent, condition, quantifier, disabled } = parseHeader(
    new Cursor(source, section.header),
    patch,
  );
  if (name && (patch.virtuals.has(name.text) || patch.rules.some((rule) => rule.name === name.text))) {
    source.fail(name, `there is already a rule called '${name.text}'`);
  }
  const location = source.locate(section.header);
  const common = { name: name?.text ?? `rule starting on line ${location.line}`, location, condition };
  const declarations = new Cursor(source, section.declarations);
  if (kind !== 'pattern') {
    const rule: Rule = { ...common, kind, ...parseScriptDeclarations(declarations, patch), code: '' };
    patch.rules.push(rule);
    return { section, rule, compile: () => Object.assign(rule, { code: scriptCode(source, section.body) }) };
  }
  const variables = parseDeclarations(declarations, patch, parent);
  const body = tokenize(source, section.body, true);
  if (body.every(({ mark }) => mark === '+')) source.fail(section.header, 'this rule has no code to look for');
  const star = body.find(({ mark }) => mark === '*');
  const rewrites = body.some(({ mark }) => mark === '-' || mark === '+');
  if (star && rewrites) source.fail(star, "'*' lines cannot be in the same rule as '-' and '+' lines");
  const first = { kind: 'end', closes: false } as const;
  const rule: PatternRule = {
    ...common,
    kind,
    variables,
    quantifier,
    rewrites,
    stars: star !== undefined,
    first,
    pathPositions: [],
    anchors: [],
  };
  patch.rules.push(rule);
  return {
    section,
    rule,
    words: body.map(({ text }) => text),
    compile: () => Object.assign(rule, compileBody(source, body, variables, disabled)),
  };
}
