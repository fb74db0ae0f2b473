// Dynamic debug: turns single calls of `pr_debug` and `dev_dbg` on and off. A query, such as `module demo line 10-20 +pf`,
// comes from dynamic_debug/control, from `dyndbg=` on the command line, or from a module's `dyndbg` argument.
import { EINVAL } from 'linux/errno';
import { pr_err } from 'linux/printk';
import { publish, type TextFile } from 'linux/publish';
import type { DebugSite } from '../../formats/debug-sites.h';
import { boot_parameters } from '../core/cmdline';
import { this_task } from '../core/context';
import { set_debug_filter } from '../core/printk';
import { section } from '../core/sections';
import { type Module, modules } from './module';

/** In the order in which they are shown. */
const FLAGS = 'pmfslt';

interface Site extends DebugSite {
  module: string;
}

interface Query {
  tests: ((site: Site) => boolean)[];
  operator: string;
  letters: string;
}

/** Made when they are first needed, so that a boot pays nothing. */
let builtin_sites: Site[] | undefined;
const module_sites = new WeakMap<object, Site[]>();

set_debug_filter((module, key) => {
  const site = sites_of(modules.get(module)).find((one) => one.key === key && one.module === module);
  if (!site) return undefined;
  const part = (flag: string, text: string | number): string => (site.flags.includes(flag) ? `${text}:` : '');
  const place = part('m', module) + part('f', site.function) + part('s', site.file) + part('l', site.line);
  const prefix = (site.flags.includes('t') ? `[${this_task.pid}] ` : '') + (place && `${place} `);
  return site.flags.includes('p') ? prefix : null;
});

const control: TextFile = {
  show() {
    const rows = all_sites().map(({ file, line, module, function: name, flags, format }) => {
      return `${file}:${line} [${module}]${name} =${flags || '_'} ${JSON.stringify(format)}\n`;
    });
    return `# filename:lineno [module]function flags format\n${rows.join('')}`;
  },
  store: (text) => run_queries(text, all_sites()),
};
publish('/proc/dynamic_debug/control', control);
publish('/sys/kernel/debug/dynamic_debug/control', control);

/** A module's `dyndbg` argument. Returns 0 or a negative errno. */
export function apply_dyndbg_arg(module: Module, value: string | undefined): number {
  return run_queries(value || '+p', sites_of(module));
}

function all_sites(): Site[] {
  return [undefined, ...modules.values()].flatMap(sites_of);
}

/** With no module, those of built-in code. */
function sites_of(module: Module | undefined): Site[] {
  if (!module) {
    builtin_sites ??= booted(
      section<DebugSite>('__dyndbg').map(({ value, modname }) => ({ ...value, module: modname })),
    );
    return builtin_sites;
  }
  // A module's tables are replaced once its top level has run.
  const sites =
    module_sites.get(module.sections) ??
    booted(module.table<DebugSite>('__dyndbg').map((site) => ({ ...site, module: module.name })));
  module_sites.set(module.sections, sites);
  return sites;
}

function booted(sites: Site[]): Site[] {
  for (const { name, value } of boot_parameters) {
    if (name === 'dyndbg' && sites.length > 0) run_queries(value || '+p', sites);
  }
  return sites;
}

function run_queries(text: string, sites: Site[]): number {
  let error = 0;
  for (const line of text.split(/[;\n]/)) {
    const words = (line.match(/"[^"]*"|'[^']*'|#.*|\S+/g) ?? []).filter((word) => word[0] !== '#');
    if (words.length === 0) continue;
    const query = parse_query(words.map((word) => word.replace(/^(["'])(.*)\1$/, '$2')));
    if (typeof query === 'string') {
      pr_err('dyndbg: %s\n', query);
      error = -EINVAL;
    } else {
      for (const site of sites) if (query.tests.every((test) => test(site))) site.flags = changed(site.flags, query);
    }
  }
  return error;
}

/** A string says what is wrong with it. */
function parse_query(words: string[]): Query | string {
  const [, operator, letters] = /^([-+=])([pmfslt_]*)$/.exec(words.at(-1) ?? '') ?? [];
  if (!operator) return `a query ends with +, - or = and flags among ${FLAGS}, not with "${words.at(-1)}"`;
  if (words.length % 2 === 0) return 'expecting pairs of match-spec <value>';
  const tests: Query['tests'] = [];
  for (let at = 0; at < words.length - 1; at += 2) {
    const [keyword, value] = [words[at], words[at + 1]];
    // `file demo.ts:12` and `file demo.ts:demo_init` are two tests in one.
    const [file, within] = keyword === 'file' ? value.split(':') : [];
    const lines = keyword === 'line' ? value : /^[\d-]/.test(within ?? '') ? within : undefined;
    const name = keyword === 'func' ? value : lines === undefined ? within : undefined;
    if (!['file', 'line', 'func', 'module', 'format'].includes(keyword)) return `unknown keyword "${keyword}"`;
    if (keyword === 'module') tests.push((site) => matches(value, site.module));
    if (keyword === 'format') tests.push((site) => site.format.includes(value));
    if (file) tests.push((site) => matches(file, site.file) || matches(file, site.file.replace(/.*\//, '')));
    if (name) tests.push((site) => matches(name, site.function));
    if (lines === undefined) continue;
    const [range, first, last = first] = /^(\d*)(?:-(\d*))?$/.exec(lines) ?? [];
    if (range === undefined || (last && Number(last) < Number(first))) return `bad line numbers "${lines}"`;
    tests.push(({ line }) => line >= Number(first) && (!last || line <= Number(last)));
  }
  return { tests, operator, letters };
}

function changed(flags: string, { operator, letters }: Query): string {
  const is_set = (flag: string): boolean =>
    letters.includes(flag) ? operator !== '-' : operator !== '=' && flags.includes(flag);
  return [...FLAGS].filter(is_set).join('');
}

/** With `*` and `?`. */
function matches(pattern: string, text: string): boolean {
  const source = pattern.replace(/\*+|\W/g, (mark) => (mark[0] === '*' ? '.*' : mark === '?' ? '.' : `\\${mark}`));
  return new RegExp(`^${source}$`).test(text);
}
