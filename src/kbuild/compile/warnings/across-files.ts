// Compiling a file opens no other source file, so that editing one recompiles no other. The type check has them all
// open, and gives the warnings that rest on what another source declares. It walks only a file whose text suggests one.
import { type Diagnostic, DiagnosticError } from '../../../ground/diagnostic.ts';
import { isStackOverflow } from '../../../ground/nesting.ts';
import { type Open, originOf } from '../../../ground/origin.ts';
import { isInside } from '../../../ground/paths.ts';
import type { CompileJob } from '../contract.ts';
import { applyWarningFlags } from '../flags.ts';
import type { Preprocessor } from '../preprocess/preprocessor.ts';
import type { Source, SourceTree } from '../source-tree.ts';
import { checkCalls } from './check-calls.ts';

export interface Warnings {
  diagnostics: Diagnostic[];
  /** The options that decide which code is live. */
  config: string[];
}

export function checkAcrossFiles(job: CompileJob, tree: SourceTree, preprocessorFor: () => Preprocessor): Warnings[] {
  try {
    const source = tree.isKernels(job.source) ? undefined : tree.load(job.source);
    if (!source?.record.staticImports.some(({ moduleRequest }) => !moduleRequest.value.startsWith('linux/'))) return [];
    const preprocessor = preprocessorFor();
    const { resolver, options } = preprocessor;
    const opening =
      (isWanted: (path: string) => boolean): Open =>
      (specifier, importer) => {
        const path = resolver.findFile(specifier, importer.path, new Set());
        return path?.endsWith('.ts') && isWanted(path) ? tree.load(path) : undefined;
      };
    const isOwn = (path: string): boolean => !tree.isKernels(path);
    if (!isSuspect(source, opening(isOwn))) return [];

    const file = preprocessor.preprocess(job.source, 'source');
    const key = ({ location, message }: Diagnostic): string => `${location?.line}:${location?.column} ${message}`;
    const given = new Set(checkCalls(file, tree).map(key));
    const all = checkCalls(
      file,
      tree,
      opening((path) => isOwn(path) || isInside(path, tree.kernelInclude)),
    );
    const news = file.failure ? [] : all.filter((diagnostic) => !given.has(key(diagnostic)));
    return [{ diagnostics: applyWarningFlags(news, options), config: file.configNames }];
  } catch (thrown) {
    // A file that cannot be read or compiled is reported by its own step.
    if (thrown instanceof DiagnosticError || isStackOverflow(thrown)) return [];
    throw thrown;
  }
}

function isSuspect(source: Source, open: Open): boolean {
  const { text, record } = source;
  for (const { moduleRequest, entries } of record.staticImports) {
    if (!open(moduleRequest.value, source)) continue;
    for (const { localName, importName, isType } of entries) {
      if (isType) continue;
      const local = localName.value.replaceAll('$', '\\$');
      const members =
        importName.kind === 'NamespaceObject' ? text.matchAll(new RegExp(`\\b${local}\\.(\\w+)`, 'g')) : [[]];
      for (const [spelling = local, member] of members) {
        const { file, name = '' } = originOf(source, localName.value, open, member) ?? {};
        if (file && suggestsWarning(text, spelling, file.text, name.replaceAll('$', '\\$'))) return true;
      }
    }
  }
  return false;
}

/** Whether a function that may block or must be checked has a call that is not plainly right, or a struct a walk that is not. */
function suggestsWarning(user: string, spelling: string, definer: string, name: string): boolean {
  if (user.includes('_entry') || user.includes('from_timer')) {
    const walks = user.matchAll(new RegExp(`(?:_entry\\w*|from_timer)\\([^;'"]*\\b${spelling},[^;'"]*['"](\\w+)`, 'g'));
    for (const [, field] of walks) if (!new RegExp(`\\b${field}: (list_head|timer_list)`).test(definer)) return true;
  }
  const mustCheck = definer.includes('@must_check');
  if (!mustCheck && !definer.includes('async') && !definer.includes('Promise')) return false;
  const blocks = new RegExp(`async function ${name}\\b|\\b${name}\\b[^;{]*(\\basync\\b|: Promise<)`).test(definer);
  const uses = blocks && !mustCheck ? 'await|return|void' : 'return|void|=';
  return (blocks || mustCheck) && new RegExp(`(?<!(${uses}) )\\b${spelling}\\(`).test(user);
}
