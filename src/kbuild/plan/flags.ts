// The flags of objects, modules and host programs. Each is expanded with its target's variables in sight.
import { fail } from '../../ground/diagnostic.ts';
import type { Make } from '../make/make.ts';
import { unshield } from '../make/shield.ts';
import { filterOut } from '../make/text-functions.ts';

const SHELL_WORD = /(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+|\S/gs;
const QUOTING = /\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"|[$`]/gs;

/** `entry` is the object as its Kbuild file lists it. */
export function objectFlags(make: Make, entry: string, isModule: boolean): string {
  const general = values(make, 'KBUILD_CPPFLAGS', 'KBUILD_CFLAGS', 'ccflags-y', 'EXTRA_CFLAGS');
  const own = `${filterOut(values(make, 'ccflags-remove-y'), general)} ${values(make, `CFLAGS_${entry}`)}`;
  const role = isModule ? 'MODULE' : 'KERNEL';
  return [
    values(make, 'NOSTDINC_FLAGS', 'LINUXINCLUDE'),
    filterOut(values(make, `CFLAGS_REMOVE_${entry}`), own),
    values(make, `KCSAN_SANITIZE_${entry}`, 'KCSAN_SANITIZE').trimStart().startsWith('n') ? '-fno-sanitize=thread' : '',
    values(make, `KBUILD_CFLAGS_${role}`, `CFLAGS_${role}`),
  ].join(' ');
}

export function moduleFlags(make: Make, entry: string): string {
  return values(make, 'KBUILD_LDFLAGS', 'ldflags-y', 'EXTRA_LDFLAGS', `LDFLAGS_${entry}`, 'LDFLAGS_MODULE');
}

export function hostFlags(make: Make, objects: string[]): string {
  return values(make, 'HOSTCFLAGS', 'HOST_EXTRACFLAGS', ...objects.map((object) => `HOSTCFLAGS_${object}`));
}

/** A program's code is not instrumented: it is the kernel and its modules that are being checked. */
export function userFlags(make: Make, program: string): string {
  return `${values(make, 'USERCFLAGS', 'userccflags', `${program}-userccflags`)} -fno-sanitize=thread`;
}

/** The words that a shell would pass to a compiler. No shell runs, so nothing can be substituted. */
export function shellWords(text: string, file: string): string[] {
  return (text.match(SHELL_WORD) ?? []).map((word) => {
    const refuse = (problem: string, fix: string) =>
      fail(`${problem} in the flags: ${unshield(text.trim())}`, { location: { file }, fix });
    const substitution = () => refuse('shell substitution', "use $(shell ...), or put the text in 'single quotes'");
    if (/^['"\\]$/.test(word)) refuse(`unmatched ${word}`, `close the quote, or write \\${word}`);
    const plain = word.replace(QUOTING, (_, escaped?: string, single?: string, double?: string) => {
      const unquoted = double?.replace(/\\([$`"\\])|\$[\w({]|`/g, (_, literal?: string) => literal ?? substitution());
      return escaped ?? single ?? unquoted ?? substitution();
    });
    return unshield(plain);
  });
}

function values(make: Make, ...names: string[]): string {
  return names.map((name) => make.finalValue(name)).join(' ');
}
