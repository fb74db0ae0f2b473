// What C's macros do to a call of `pr_info` and its kin. The format goes through the file's `pr_fmt` or `dev_fmt`, and with
// CONFIG_DYNAMIC_DEBUG each debug call is listed in the `__dyndbg` table and says which entry is its own.
import type { CallExpression, Node } from 'oxc-parser';
import { type DebugSite, SITE_MARK } from '../../../formats/debug-sites.h.ts';
import { fail } from '../../../ground/diagnostic.ts';
import { declaredNames, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Source } from '../source-tree.ts';
import { literal } from './constants.ts';
import type { Edits } from './edits.ts';
import type { Survey } from './survey.ts';

const LOG_CALL =
  /^(pr|dev|pci)_(emerg|alert|crit|err|warn|notice|info|devel|debug|dbg|err_probe)(_once|_ratelimited)?$/;

interface KernelCall {
  name: string;
  call: CallExpression;
  caller: string;
}

/** Those of `pr_fmt` and `dev_fmt` that a file defines or imports. They count as used, so that an import of one stays. */
export function findFormatters(source: Source, survey: Survey): string[] {
  return ['pr_fmt', 'dev_fmt'].filter((name) => {
    const statement =
      survey.timesBound.has(name) && source.program.body.find((one) => declaredNames(one).includes(name));
    if (!statement) return false;
    const value = survey.consts.get(name)?.init;
    if (value && /Literal$|^BinaryExpression$/.test(withoutTypes(value).type)) {
      if (survey.usedNames.has(name)) return false;
      const fix = `write: const ${name} = (format: string) => KBUILD_MODNAME + ': ' + format;`;
      fail(`${name} must be a function`, { location: source.locate(value), fix });
    }
    survey.usedNames.add(name);
    return true;
  });
}

/**
 * `debugFlags` is what a debug call starts with, or undefined without CONFIG_DYNAMIC_DEBUG. What `wrapOutside` puts around
 * an argument encloses what is put around it here.
 */
export function rewriteLogCalls(
  calls: readonly KernelCall[],
  { formatters, debugFlags, deadCode }: { formatters: string[]; debugFlags?: string; deadCode: ReadonlySet<Node> },
  source: Source,
  edits: Edits,
  wrapOutside: () => void,
): void {
  const openings: [at: number, text: string][] = [];
  for (const { name, call, caller } of calls) {
    const [, family, level] = LOG_CALL.exec(name) ?? [];
    const format = level && call.arguments[family === 'pr' ? 0 : level === 'err_probe' ? 2 : 1];
    if (!format || format.type === 'SpreadElement') continue;
    const formatter = family === 'pr' ? 'pr_fmt' : 'dev_fmt';
    const isFormatted = source.text.startsWith(`${formatter}(`, format.start);
    let opening = formatters.includes(formatter) && !isFormatted ? formatter : '';

    const isDead = (): boolean => [...deadCode].some(({ start, end }) => start <= call.start && call.end <= end);
    if ((level === 'debug' || level === 'dbg') && debugFlags !== undefined && !isDead()) {
      const text = 'value' in format && typeof format.value === 'string' ? format.value : undefined;
      const site: DebugSite = {
        key: `${source.name}:${call.start}`,
        file: source.name,
        line: source.lineAt(call.start),
        function: caller,
        format: text ?? source.text.slice(format.start, format.end),
        flags: debugFlags,
      };
      edits.insert(source.text.length, `\n__section("__dyndbg",${JSON.stringify(site)});`);
      opening = `${literal(SITE_MARK)}+KBUILD_MODNAME+${literal(` ${site.key}${SITE_MARK}`)}+${opening}`;
    }
    if (!opening) continue;
    openings.push([format.start, `${opening}(`]);
    edits.insert(format.end, ')');
  }
  wrapOutside();
  for (const [at, text] of openings) edits.insert(at, text);
}
