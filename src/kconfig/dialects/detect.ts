// Tells a tree's dialect from its own copy of the Kconfig tools. Each behaviour is read from the code that has it, so a
// copy that was taken between two of the named dialects, or that borrows from several, gets its own mixture.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { readText } from '../../ground/text.ts';
import { type Behaviours, DIALECTS, type Dialect, LINUX } from '../model/dialect.ts';
import { namesIn } from '../probes/search-path.ts';
import { type Tree, variableOf } from '../tree.ts';
import { refuseUnsupported } from './unsupported.ts';

const NAMES = DIALECTS.map(({ name }) => name);

/** The sources that the behaviours are read from. */
type Tools = Record<'symbol' | 'confdata' | 'expr' | 'lexer' | 'parser' | 'header' | 'makefiles', string>;

/** `tools` is their directory, if the tree has them. */
export function dialectOf(tree: Tree, tools: string | undefined): Dialect {
  const chosen = variableOf(tree, 'KCONFIG_DIALECT');
  if (tree.kind === 'tkbuild') return LINUX;
  if (chosen) {
    const fix = didYouMean(chosen, NAMES) ?? `use one of ${NAMES.join(', ')}`;
    return DIALECTS.find(({ name }) => name === chosen) ?? fail(`there is no Kconfig dialect '${chosen}'`, { fix });
  }
  if (tree.kind === 'foreign') refuseUnsupported(tree.source);
  return tools ? readDialect(join(tree.source, tools)) : LINUX;
}

function readDialect(directory: string): Dialect {
  const read = (...names: string[]) => names.map((name) => readText(join(directory, name)) ?? '').join('\n');
  const tools: Tools = {
    symbol: read('symbol.c'),
    confdata: read('confdata.c'),
    expr: read('expr.c'),
    lexer: read('lexer.l', 'zconf.l'),
    parser: read('parser.y', 'zconf.y'),
    header: read('lkc.h'),
    makefiles: read(...namesIn(directory).filter((name) => name.startsWith('Makefile'))),
  };
  const oddity = oddityOf(tools);
  if (oddity) {
    fail(`this tree's Kconfig tools are of a dialect that is not known: ${oddity}`, {
      location: { file: directory },
      fix: `use the tree's own make; or set KCONFIG_DIALECT to one of ${NAMES.join(', ')}, and run 'tkbuild configcheck'`,
    });
  }
  const behaviours = behavioursOf(tools, existsSync(join(directory, 'preprocess.c')));
  const distance = (dialect: Dialect) =>
    Object.entries(behaviours).filter(([key, value]) => dialect[key as keyof Behaviours] !== value).length;
  const nearest = DIALECTS.reduce((best, dialect) => (distance(dialect) < distance(best) ? dialect : best));
  const prefix = /-DCONFIG_=\W*?"(\w*)\\?"/.exec(tools.makefiles) ?? /#define CONFIG_ "(\w*)"/.exec(tools.header);
  const title = /menu_add_prompt\(P_MENU, (?:\w+\()?"([^"]*)"/.exec(tools.parser);
  return { ...behaviours, name: nearest.name, prefix: prefix?.[1] ?? LINUX.prefix, title: title?.[1] ?? LINUX.title };
}

/** What shows that the tools do something which the table has no word for. */
function oddityOf({ symbol, confdata, lexer, parser }: Tools): string | undefined {
  if (!symbol.includes('sym_calc_value(')) return 'symbol.c has no sym_calc_value';
  if (!/generated file; DO NOT EDIT|# Busybox version: %s/.test(confdata)) return 'it writes a heading of its own';
  const keyword = /\bT_(RESET|DESELECT)\b/.exec(lexer + parser)?.[1];
  return keyword && `it has the keyword '${keyword.toLowerCase()}'`;
}

function behavioursOf({ symbol, confdata, expr, lexer, makefiles }: Tools, macros: boolean): Behaviours {
  const writesAll = !/if \(!\(sym->flags & SYMBOL_WRITE\)\)\s*goto next;/.test(
    withoutComments(bodyOf(confdata, 'conf_write')),
  );
  const writesSet = /if \(newval\.tri != no\)\s*sym->flags \|= SYMBOL_WRITE/.test(symbol);
  const isRanked = !symbol.includes('sym_get_choice_prop(');
  const closesEmptyMenus = /end_check:/.test(confdata);
  return {
    macros,
    skipsMissingSources: /if \(glob\([^\n]*\) != 0\) \{?\s*return;/.test(lexer),
    looseSyntax: false,
    choices: isRanked ? 'ranked' : 'moded',
    unsetNumber: symbol.includes('newval.val = "0x0"') ? 'zero' : 'empty',
    comparison: !expr.includes('expr_parse_string')
      ? 'text'
      : /\.type = S_TRISTATE/.test(symbol)
        ? 'tristates'
        : 'numbers',
    imply:
      /sym->implied\.tri == yes/.test(bodyOf(symbol, 'sym_calc_value')) || !symbol.includes('implied')
        ? 'gated'
        : 'limited',
    outOfRange: /sym_string_within_range[^}]*(SYMBOL_DEF_USER|SYMBOL_NEW)/.test(bodyOf(confdata, 'conf_read'))
      ? 'dropped'
      : 'clamped',
    keepsBoundText: symbol.includes('range_sym->curr.val'),
    clampsDefaults: bodyOf(symbol, 'sym_get_string_default').includes('range'),
    repeatedLine: confdata.includes('trying to reassign symbol') ? 'first' : 'last',
    rawStrings: !confdata.includes('memmove(p2, p2 + 1'),
    includes: /^%_defconfig:.*\n\t.*\$\(CPP\)/m.test(makefiles),
    writesHidden: writesAll ? 'all' : writesSet ? 'set' : 'default',
    endOfMenu: !confdata.includes('# end of ') ? 'none' : closesEmptyMenus || isRanked ? 'all' : 'filled',
    marksDefaults: false,
    heading: confdata.includes('# Busybox version: %s') ? 'busybox' : 'linux',
    hasLinuxOutputs: confdata.includes('print_symbol_for_autoconf') && !confdata.includes('KCONFIG_NEGATIVES'),
  };
}

/** The text of a C function, which ends at the first brace in the first column. */
function bodyOf(source: string, name: string): string {
  const start = source.search(new RegExp(`^\\w.*\\b${name}\\(.*\\)\\s*\\{`, 'm'));
  return start === -1 ? '' : source.slice(start, source.indexOf('\n}', start));
}

function withoutComments(source: string): string {
  return source.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
}
