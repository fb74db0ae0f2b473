// The lines of KTAP version 1, the format of test results. Each level of subtests is indented by four more spaces.

export interface Verdict {
  status: 'pass' | 'fail' | 'skip';
  /** Why it was skipped. */
  reason?: string;
}

export type KtapLine = { depth: number } & (
  | { type: 'version' }
  | { type: 'subtest'; name: string }
  | { type: 'plan'; count: number }
  | { type: 'result'; number: number; name: string; verdict: Verdict }
);

/** The symbol that any module with a KUnit suite uses. */
export const KUNIT_SYMBOL = '__kunit_run_suite';

const VERSION = 'KTAP version 1';
const LONGEST_NAME = 200;

export function ktapIndent(depth: number): string {
  return '    '.repeat(depth);
}

/** A name that can stand in a line of results, where `#` would start a directive. */
export function ktapName(name: string): string {
  return oneLine(name).replaceAll('#', '_') || 'unnamed';
}

/** What comes before `count` results. The outermost level has no name. */
export function ktapHeader(depth: number, name: string | undefined, count: number): string[] {
  const lines = [VERSION, ...(name === undefined ? [] : [`# Subtest: ${name}`]), `1..${count}`];
  return lines.map((line) => ktapIndent(depth) + line);
}

export function ktapResult(depth: number, number: number, name: string, { status, reason = '' }: Verdict): string {
  const directive = status === 'skip' ? ` # SKIP ${oneLine(reason)}`.trimEnd() : '';
  return `${ktapIndent(depth)}${status === 'fail' ? 'not ok' : 'ok'} ${number} ${name}${directive}`;
}

/** Undefined for a line that is only something that a test logged. */
export function readKtapLine(line: string): KtapLine | undefined {
  const text = line.replace(/^( {4})*/, '');
  const depth = (line.length - text.length) / 4;
  if (text === VERSION) return { depth, type: 'version' };
  const [, subtest] = /^# Subtest: (.+)$/.exec(text) ?? [];
  if (subtest) return { depth, type: 'subtest', name: subtest };
  if (/^1\.\.\d+$/.test(text)) return { depth, type: 'plan', count: Number(text.slice(3)) };
  const [, not, number, name, skip, reason] = /^(not )?ok (\d+) ([^#]+?)( # SKIP ?(.*))?$/.exec(text) ?? [];
  if (!name) return undefined;
  const verdict: Verdict = skip ? { status: 'skip', reason } : { status: not ? 'fail' : 'pass' };
  return { depth, type: 'result', number: Number(number), name, verdict };
}

/** The verdict of a test that is made of these. */
export function combined(verdicts: readonly Verdict[]): Verdict {
  const some = (wanted: Verdict['status']): boolean => verdicts.some(({ status }) => status === wanted);
  return { status: some('fail') ? 'fail' : some('pass') ? 'pass' : 'skip' };
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').slice(0, LONGEST_NAME).trim();
}
