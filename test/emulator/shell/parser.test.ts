import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseScript } from '../../../src/emulator/shell/parser.ts';
import { IncompleteScript } from '../../../src/emulator/shell/scanner.ts';
import { DiagnosticError } from '../../../src/ground/diagnostic.ts';
import { shellQuote } from '../../../src/ground/shell-quote.ts';

function faultIn(text) {
  try {
    parseScript(text, 's');
  } catch (thrown) {
    return thrown;
  }
}

it.each([
  ['echo a\n; echo b', "s:2:1: unexpected ';'"],
  ['echo a | | wc', "s:1:10: unexpected '|'"],
  ['echo a)', "s:1:7: unexpected ')'"],
  ['echo (a)', "s:1:6: unexpected '('"],
  ['done', "s:1:1: unexpected 'done'"],
  ['echo >', "s:1:7: expected a file's name after '>'"],
  ['cat <<< word', "s:1:7: this shell has no '<<<'"],
  ['[[ a = b ]]', "s:1:1: this shell has no '[['"],
  ['for i in {1..5}; do :; done', 's:1:10: this shell has no ranges in braces'],
  ['a=(1 2)', 's:1:3: this shell has no arrays'],
  ['echo ${a/b/c}', 's:1:8: bad substitution'],
  ['if true; then fi', "s:1:15: unexpected 'fi'"],
  ['while true; echo; done', "s:1:19: expected 'do'"],
  ['echo `echo "`', 's:1:12: this quote is never closed'],
  ['cat <<A\n\n $(echo\nA', "s:3:2: this '$(' is never closed"],
  ['for x 1 2; do echo; done', "s:1:7: expected 'in'"],
  ['for x in 1 2; echo; done', "s:1:15: expected 'do'"],
  ['{ echo; } x', 's:1:11: expected the end of the command'],
  ['echo $('.repeat(10_000), 's:1:449: commands are nested more than 64 deep'],
])('locates the fault in script %#', (text, message) => {
  expect(faultIn(text).message).toBe(message);
  expect(faultIn(text)).not.toBeInstanceOf(IncompleteScript);
});

it.each([
  "echo 'a",
  'echo "a',
  'echo a\\',
  'echo a |',
  'true &&\n',
  'echo $(uname',
  'for x in 1',
  'if true; then',
  'case x in a) echo;;',
  'f()',
  'cat <<END\ntext',
  'echo $((1 +',
  'echo `uname',
  'for x in 1; do echo',
])('waits for the rest of %j', (text) => expect(faultIn(text)).toBeInstanceOf(IncompleteScript));

it('numbers each job by the line that it starts on', () => {
  const script = parseScript('# note\necho "a\nb"; true &&\n true\n\nfalse', 's');
  expect(script.map(({ line }) => line)).toEqual([2, 3, 6]);
});

it('reads back any quoted word', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (word) => {
      const [, parts] = parseScript(`echo ${shellQuote(word)}`, 's')[0].steps[0].pipeline.stages[0].words;
      expect(parts.map(({ text }) => text).join('')).toBe(word);
    }),
  );
});

it('answers any text with a tree or a diagnostic', () => {
  const unit = fc.constantFrom(
    ...'a1 \n\r\t;&|<>()\'"`$\\#!={}*',
    'for ',
    ' in ',
    'do ',
    'done',
    '$(',
    '\u00a0',
    'if ',
    'then ',
    'fi',
    'case ',
    'esac',
    '<<a\n',
    '${a',
  );
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 24, size: 'max' }), (text) => {
      const fault = faultIn(text);
      if (fault) expect(fault).toBeInstanceOf(DiagnosticError);
    }),
    { numRuns: 3000 },
  );
});
