import { createRequire } from 'node:module';
import { parseSync } from 'oxc-parser';
import { refuseDeepNesting } from '../../ground/nesting.ts';
import type { Span } from '../code/syntax.ts';
import type { PatchText } from './tokens.ts';

/** A script rule's body as JavaScript, on the lines that it has in the .cocci file. */
export function scriptCode(patch: PatchText, body: Span): string {
  const code = patch.text.slice(body.start, body.end);
  refuseDeepNesting(patch.path, patch.text);
  const [problem] = parseSync('script.ts', code, { sourceType: 'commonjs', showSemanticErrors: true }).errors;
  if (problem) {
    const { start = 0, end = 0 } = problem.labels[0] ?? {};
    patch.fail(
      { start: body.start + start, end: body.start + end },
      `this script is not TypeScript: ${problem.message}`,
    );
  }
  return '\n'.repeat((patch.locate(body).line ?? 1) - 1) + (isPlainJavaScript(code) ? code : stripTypes(code));
}

/** `f<T>(x)` is JavaScript too, but means something else there. */
function isPlainJavaScript(code: string): boolean {
  return (
    !/>\s*\(/.test(code.replaceAll('=>', '')) &&
    parseSync('script.js', code, { sourceType: 'commonjs' }).errors.length === 0
  );
}

/** Starting esbuild takes longer than most checks do, so only a script that has types pays for it. */
function stripTypes(code: string): string {
  const esbuild: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
  return esbuild.transformSync(code, { loader: 'ts' }).code;
}
