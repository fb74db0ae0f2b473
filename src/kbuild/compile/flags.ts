// The compiler's command line. It is gcc's, so that Kbuild files read as they do in Linux: the flags that mean something
// for TypeScript act, those that only tune a C compiler are accepted and ignored, and anything else is an error.
import { resolve } from 'node:path';
import { type Diagnostic, fail } from '../../ground/diagnostic.ts';

export type Constant = boolean | number | string;

export interface CompilerOptions {
  /** `-D`, less `-U`. */
  defines: Map<string, Constant>;
  /** `-I`, absolute, in order. */
  includePath: string[];
  warnings: 'show' | 'hide' | 'error';
  /** Whether loops call the soft-lockup watchdog. Off with `-fno-watch-loops`. */
  watchLoops: boolean;
  /** Whether code is instrumented where the kernel asks for that. Off with `-fno-sanitize=thread`. */
  instrument: boolean;
  /** `-frestartable`, which is for the kernel's own files. */
  restartable: boolean;
}

const TAKES_VALUE = /^(-D|-U|-I|-isystem|-iquote)(.*)$/s;
const HARMLESS = /^(-W.*|-O\w?|-Ofast|-g.*|-std=.+|-f.+|-m.+|-pipe|-pg|-pedantic.*|-nostdinc|--param=.+)$/;
const HARMLESS_FOR_LINKER =
  /^(-[rsSxX]|-O\d|-z ?\w.*|--(no-)?(build-id(=.*)?|gc-sections|warn-.+|fatal-warnings)|--strip-(all|debug)|--sort-.+)$/;

/** The answer to `$(call cc-option,FLAG)`. */
export function acceptsFlag(flag: string): boolean {
  return TAKES_VALUE.test(flag) || HARMLESS.test(flag) || flag === '-w';
}

/** The answer to `$(call ld-option,FLAG)`. No linker flag has an effect. */
export function acceptsLinkerFlag(flag: string): boolean {
  return HARMLESS_FOR_LINKER.test(flag);
}

export function parseFlags(flags: readonly string[], workingDirectory: string): CompilerOptions {
  const options: CompilerOptions = {
    defines: new Map(),
    includePath: [],
    warnings: 'show',
    watchLoops: true,
    instrument: true,
    restartable: false,
  };
  for (let i = 0; i < flags.length; i++) {
    const flag = flags[i] as string;
    const [, name, attached] = TAKES_VALUE.exec(flag) ?? [];
    if (name) {
      const value = attached || flags[++i];
      if (value === undefined) fail(`missing argument to '${name}'`);
      if (name === '-D') define(options.defines, value);
      else if (name === '-U') options.defines.delete(value);
      else options.includePath.push(resolve(workingDirectory, value));
    } else if (flag === '-w') options.warnings = 'hide';
    else if (flag === '-Werror' || flag === '-Wno-error') {
      if (options.warnings !== 'hide') options.warnings = flag === '-Werror' ? 'error' : 'show';
    } else if (flag === '-fwatch-loops' || flag === '-fno-watch-loops') options.watchLoops = flag === '-fwatch-loops';
    else if (/^-f(no-)?sanitize=thread$/.test(flag)) options.instrument = !flag.startsWith('-fno-');
    else if (flag === '-frestartable') options.restartable = true;
    else if (!HARMLESS.test(flag)) {
      fail(`unrecognized command-line option '${flag}'`, {
        fix: `remove it from the Kbuild file, or write $(call cc-option,${flag}) to use it only where it exists`,
      });
    }
  }
  return options;
}

export function applyWarningFlags(diagnostics: Diagnostic[], { warnings }: CompilerOptions): Diagnostic[] {
  return diagnostics.flatMap((diagnostic): Diagnostic[] => {
    if (diagnostic.severity !== 'warning' || warnings === 'show') return [diagnostic];
    return warnings === 'hide'
      ? []
      : [{ ...diagnostic, severity: 'error', message: `${diagnostic.message} [-Werror]` }];
  });
}

function define(defines: Map<string, Constant>, definition: string): void {
  const [, name, text = '1'] = /^([A-Za-z_$][\w$]*)(?:=(.*))?$/s.exec(definition) ?? [];
  if (!name) fail(`macro names must be identifiers, in '-D${definition}'`);
  defines.set(name, constantOf(text));
}

/** A number in C's notation, `true`, `false` or a quoted string. Anything else is its own text, and never code. */
function constantOf(text: string): Constant {
  if (text === 'true' || text === 'false') return text === 'true';
  const [, sign, digits] =
    /^([-+]?)(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+(?:\.\d+)?(?:e[-+]?\d+)?)[ul]{0,3}$/i.exec(text) ?? [];
  if (digits) return (sign === '-' ? -1 : 1) * (/^0[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number(digits));
  const quoted = /^"(.*)"$/s.exec(text)?.[1];
  return quoted?.replace(/\\(.)/g, (escaped, letter: string) => ESCAPES[letter] ?? escaped) ?? text;
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', '"': '"', "'": "'", '\\': '\\' };
