// What tsc cannot know about an error: that this is a kernel, and that its author may be used to C.
import { type Diagnostic, locate } from '../../../ground/diagnostic.ts';
import { Lines } from '../../../ground/lines.ts';
import { didYouMean } from '../../../ground/spelling.ts';
import { nameAdvice } from '../kernel-headers.ts';
import { absenceAdvice, UNLISTED } from '../not-simulated.ts';
import type { SourceTree } from '../source-tree.ts';

/** Adds the code frame, and a fix if one is known. */
export function explained(diagnostic: Diagnostic, tree: SourceTree): Diagnostic {
  const { file = '', line = 1, column = 1 } = diagnostic.location ?? {};
  const text = tree.textOf(file);
  if (text === undefined) return diagnostic;
  const start = new Lines(text).startOf(line - 1) + column - 1;
  const token = /^([\w$]+|'.*?'|".*?")/.exec(text.slice(start, start + 200))?.[0] ?? '';
  const location = locate(file, text, start, start + token.length);
  if (!diagnostic.message.startsWith('Cannot find name')) {
    const { message } = diagnostic;
    const absence = absenceOf(message, token, tree);
    if (absence) return { ...diagnostic, location, message: message.replace(GUESS, ''), fix: absence };
    return { ...diagnostic, location, fix: fixFor(message, location.lineText ?? '') };
  }
  if (token.startsWith('CONFIG_')) {
    const fix =
      didYouMean(token, Object.keys(tree.setup.config)) ?? `for a -D${token}, add: declare const ${token}: boolean;`;
    return { severity: 'error', message: `no Kconfig file defines ${token}`, location, fix };
  }
  const instead = Object.hasOwn(KERNEL_EQUIVALENTS, token) && KERNEL_EQUIVALENTS[token];
  if (!instead) {
    const fix = nameAdvice(token, tree, guessIn(diagnostic.message));
    return { ...diagnostic, location, message: fix ? diagnostic.message.replace(GUESS, '') : diagnostic.message, fix };
  }
  return { severity: 'error', message: `'${token}' does not exist in a kernel`, location, fix: `use ${instead}` };
}

const GUESS = / Did you mean (?:to write )?'(\w+)'\?/;

function guessIn(message: string): string[] {
  return GUESS.exec(message)?.slice(1) ?? [];
}

/** tsc guesses at any name that is a third alike, which sends one who wants `strcat` to `strcpy`. */
function absenceOf(message: string, token: string, tree: SourceTree): string | undefined {
  if (/has no exported member|locally, but it is not exported|does not exist on type 'typeof import/.test(message)) {
    const advice = nameAdvice(token, tree, guessIn(message));
    if (/"((linux|asm|kunit)\/|[^"]*\/src\/kernel\/include\/)/.test(message)) return advice ?? UNLISTED;
    return advice?.startsWith('import') ? advice : undefined;
  }
  const type = /' does not exist [io]n type '(\w+)/.exec(message)?.[1];
  return type && absenceAdvice(`${type}.${token}`, []);
}

function fixFor(message: string, line: string): string | undefined {
  if (/^Property 'bus' is missing .* 'device_driver'/.test(message))
    return "if the bus's register function sets it, write bus: null!";
  if (/\bNULL\b/.test(line) && /^Type '(0|number)' is not assignable|^This comparison .* '(0|number)'/.test(message))
    return 'NULL is the number 0, and this is an object or a function: test it with !. It can be NULL only where its type is written out, and is optional or has | null';
  if (
    /\b(WRITE_ONCE|smp_store_release)\b/.test(line) &&
    /parameter of type '(null|undefined|false|true)'/.test(message)
  )
    return 'tsc does not see that this assigns, and keeps the type of the first value. Declare the variable as in: let x = null as T | null';
  const habit = HABITS.find(([pattern]) => pattern.test(message));
  if (habit) return habit[1];
  const untyped = /^Could not find a declaration file for module '((?:@[^/']+\/)?[^./'][^/']*)/.exec(message)?.[1];
  if (!untyped) return undefined;
  return `install the package's types, if it has any: npm install @types/${untyped.replace(/^@(.*)\//, '$1__')}`;
}

const HABITS: [message: RegExp, fix: string][] = [
  [
    /^Property 'attr' does not exist on type '\w+_attribute'/,
    'an attribute is one object: where C has &name.attr, pass the attribute itself',
  ],
  [
    /^'(cdev|device|miscdevice|kobject|file|inode|task_struct|pci_dev|workqueue_struct)' (only refers to a type|cannot be used as a value)/,
    'this is a plain object and no layout: keep it in a variable, or extend its interface with your own fields',
  ],
  [
    /void>?' is not assignable to parameter of type 'initcall_t'/,
    'return 0 from an init function, or a negative errno',
  ],
  [
    /^Argument of type 'boolean' .* type '(Condition|\(\) => \w+)'/,
    'the condition is tested again and again, so pass a function: () => ...',
  ],
  [
    /^(Operator|Argument of type|Type|This comparison).*?'Param<.*?>'( and| is not| have|\.)/,
    'a module parameter is read with .value',
  ],
  [/^(Operator .*|Argument of type |Type )'\(\) => (number|bigint)'/, 'this is a function: call it, as in jiffies()'],
  [
    /^(Operator .*|Argument of type |Type |This co.*)'Promise<\w+>'(?!.*'Promise<)/,
    'what may block returns a promise: put await before the call',
  ],
  [
    /^(The \w+-hand side of an|An) arithmetic oper/,
    'jiffies is called, as jiffies(); a module parameter is read with .value; what may block needs await',
  ],
  [
    /^Property '\w+' does not exist on type '(number|Ptr<.*)'/,
    'a pointer is a number: reach a field through its layout, as layout.at(p).field',
  ],
];

const KERNEL_EQUIVALENTS: Record<string, string> = {
  console: "pr_info() from 'linux/printk'",
  setTimeout: "msleep() from 'linux/delay', or a timer from 'linux/timer'",
  setInterval: "a timer from 'linux/timer'",
  require: 'an import statement',
  process: "module_param() from 'linux/module' for settings",
  Buffer: "kmalloc() from 'linux/slab'",
};
