import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacks } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { compareWithMake } from './gnu-make.ts';

const EXPRESSION_VARIABLES = `
comma := ,
space := $(unset) $(unset)
list := a.c b.c c.h
spaced := $(space)a   a$(space)
name := list
n := 1
pair = <$1|$2>
outer = $(call pair,$1)$2
zero = $0
tenth = $(10)$10
uses-x = <$x>
reverse = $(if $1,$(call reverse,$(wordlist 2,99,$1)) $(firstword $1))
itself = $(itself)
ping = $(pong)
pong = $(ping)
`;

const EXPRESSION_FILES = { 'a.c': 'one\ntwo\n', 'b.c': '', 'c.h': '', '.hidden': '', 'sub/d.c': '' };

const read = (name) => readFileSync(new URL(`cases/${name}`, import.meta.url), 'utf8');

function expressionCases() {
  return read('expressions.txt')
    .trimEnd()
    .split('\n')
    .map((title) => ({
      title,
      text: `${EXPRESSION_VARIABLES}result := [${title}]\n$(info $(result))\n`,
      files: /wildcard|realpath|file|ls/.test(title) ? EXPRESSION_FILES : {},
    }));
}

/** A case starts at `#### title`. Lines such as `#! args: a=1` give its command line, environment and other files. */
function makefileCases(name) {
  return read(name)
    .split(/^#### /m)
    .slice(1)
    .map((section) => {
      const settings = (key) => [...section.matchAll(new RegExp(`^#! ${key}: (.*)`, 'gm'))].map((match) => match[1]);
      const words = (key) => settings(key).flatMap((line) => line.split(' '));
      const files = [
        ...words('files').map((file) => [file, '']),
        ...settings('file').map((line) => line.split(/ (.*)/)),
      ];
      return {
        title: section.slice(0, section.indexOf('\n')),
        text: `# ${section}`,
        args: words('args'),
        env: Object.fromEntries(words('env').map((word) => word.split('='))),
        files: Object.fromEntries(files),
      };
    });
}

describe.skipIf(lacks('make', 'make'))('agrees with GNU make', () => {
  it.each([
    ['expressions', expressionCases()],
    ['variables', makefileCases('variables.mk')],
    ['conditionals', makefileCases('conditionals.mk')],
    ['rules', makefileCases('rules.mk')],
  ])('on %s', (_, cases) => {
    compareWithMake(scratch(), cases).forEach(({ ours, theirs }, index) => {
      expect.soft(ours, cases[index].title).toEqual(theirs);
    });
  });
});
