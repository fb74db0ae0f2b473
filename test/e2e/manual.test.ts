// Does what the README and the tutorial say, block by block, and expects what they show.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

it.each(['README.md', 'docs/tutorial.md'])(
  'gets what %s shows',
  async (page) => {
    const blocks = [...readFileSync(join(repository, page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms)];
    const [cwd, bin] = [scratch(), scratch()];
    for (const name of ['tkbuild', 'tkemu']) symlinkSync(join(repository, 'bin', `${name}.js`), join(bin, name));
    // test/e2e/main-job.test.ts has the first command make it.
    cpSync(await kernel(), join(cwd, 'kernel'), { recursive: true, verbatimSymlinks: true, filter: isNeeded });
    const source = join(cwd, 'rings/rings.ts');
    const type = (line) =>
      run('sh', ['-c', `exec 2>&1; ${line}`], { cwd, env: { PATH: `${bin}:${process.env.PATH}` } });
    let status = 0;

    const actions = {
      // These need npm or a Linux tree: test/e2e/main-job.test.ts and the conformance suite run them.
      sh() {},
      ts: (text) => writeFileSync(source, text),
      diff: (text) => writeFileSync(source, patched(readFileSync(source, 'utf8'), text)),
      console(text) {
        for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:[^$\n].*\n)*)/gm)) {
          const result = type(`(exit ${status}); ${command}`);
          expect(steady(result.stdout), command).toMatch(patternOf(steady(shown)));
          status = result.status;
          const replay = /^replay: (.*)/m.exec(result.stdout)?.[1];
          if (replay) expect(type(replay).status, replay).toBe(2);
        }
      },
    };
    for (const [, language, text] of blocks) actions[language](text);
    expect([blocks.length > 0, status]).toEqual([true, 0]);
  },
  600_000,
);

/** Hidden files are caches, which another test may be replacing. */
function isNeeded(path) {
  return !/^\.(?!config$)|\.o$/.test(basename(path));
}

function patched(text, diff) {
  const side = (other) => diff.replace(other, '').replace(/^./gm, '');
  const [before, after] = [side(/^\+.*\n/gm), side(/^-.*\n/gm)];
  expect(text.split(before)).toHaveLength(2);
  return text.replace(before, after);
}

/** Without time stamps, and the lines of progress that a slow host adds. */
function steady(output) {
  return output.replace(/^\[ *\d+\.\d+\] |^\[\d+\/\d+\] .*\n/gm, '');
}

/** `...` stands for any lines, or within a line for any words. */
function patternOf(shown) {
  const escaped = shown.replace(/[\\^$*+?()[\]{}|]|(?<!\.)\.(?!\.)/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('...', '.*').replace(/^\.\*\n/gm, '(?:.*\n)*')}$`);
}
