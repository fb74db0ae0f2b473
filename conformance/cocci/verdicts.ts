// Runs a twin case through spatch and through our engine.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diffArrays } from 'diff';
import { Source } from '../../src/cocci/code/source.ts';
import { Patcher } from '../../src/cocci/patcher.ts';
import { contextDiff } from '../../src/cocci/rewrite/diff.ts';
import { parsePatch } from '../../src/cocci/smpl/parse-patch.ts';
import { type Twin, toC } from './twins.ts';

/** What a tool made of a case. */
export interface Verdict {
  /** The lines that were starred, reported or changed. */
  lines: number[];
  /** The program afterwards, in C and without white space or comments. */
  result: string;
}

export function ourVerdict(twin: Twin): Verdict {
  const patcher = new Patcher(parsePatch('twin.cocci', withReport(twin.patch, 'typescript')), []);
  const { source, starred, output } = patcher.apply(new Source('twin.ts', twin.program));
  return verdict(twin, output + contextDiff('twin.ts', twin.program, starred), toC(source.text));
}

export function spatchVerdict(twin: Twin): Verdict {
  const cwd = mkdtempSync(join(tmpdir(), 'tkbuild-twin-'));
  try {
    writeFileSync(join(cwd, 'twin.cocci'), toC(withReport(twin.patch, 'python')));
    writeFileSync(join(cwd, 'twin.c'), toC(twin.program));
    const flags = ['--very-quiet', '--allow-inconsistent-paths', ...(rewrites(twin) ? ['--in-place'] : [])];
    const output = execFileSync('spatch', [...flags, '--sp-file', 'twin.cocci', 'twin.c'], {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
    });
    return verdict(twin, output, readFileSync(join(cwd, 'twin.c'), 'utf8'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function verdict(twin: Twin, output: string, result: string): Verdict {
  return { lines: rewrites(twin) ? changedLines(toC(twin.program), result) : linesIn(output), result: essence(result) };
}

function rewrites({ patch }: Twin): boolean {
  return /^[-+]/m.test(patch);
}

/** A patch that marks no line is judged by where the position `p` of its rule `r` falls. */
function withReport(patch: string, language: 'python' | 'typescript'): string {
  if (/^[-+*]/m.test(patch)) return patch;
  const loop = language === 'python' ? 'for q in p:' : 'for (const q of p)';
  return `${patch}\n@script:${language}@\np << r.p;\n@@\n${loop} coccilib.report.print_report(q, "found")\n`;
}

/** The lines that reports name, and that a context diff shows. */
export function linesIn(output: string): number[] {
  const lines = new Set<number>();
  let next = 0;
  for (const line of output.split('\n')) {
    const [, hunkStart, reported] = /^@@ -(\d+)|:(\d+):\d+-\d+: found$/.exec(line) ?? [];
    if (reported) lines.add(Number(reported));
    else if (hunkStart) next = Number(hunkStart);
    else if (line.startsWith(' ')) next++;
    else if (line.startsWith('-') && !line.startsWith('--- ')) lines.add(next++);
  }
  return [...lines].sort((a, b) => a - b);
}

/** spatch indents the neighbours of a change afresh, and puts braces where it likes, so neither counts. */
function changedLines(before: string, after: string): number[] {
  const linesOf = (text: string): string[] => text.split('\n').map((line) => essence(line).replace(/[{}]/g, ''));
  let next = 1;
  return diffArrays(linesOf(before), linesOf(after)).flatMap(({ added, removed, value }) => {
    const lines = added ? [] : value.map(() => next++);
    return removed ? lines : [];
  });
}

function essence(c: string): string {
  return c.replace(/\/\/.*|\s+/g, '');
}
