// spatch's options, as they come from .cocciconfig, `// Options:` and SPFLAGS. The last of two that disagree wins.
import { join, resolve } from 'node:path';
import { fail, type Location } from '../ground/diagnostic.ts';
import { didYouMean } from '../ground/spelling.ts';
import { readText } from '../ground/text.ts';

export interface Options {
  /** `-D`: virtual rules, and the `name=value` of virtual identifiers. */
  definitions: string[];
  /** `-I`: where to find the headers that a rewrite has to import from. */
  includes: string[];
  /** Files whose path, from the checked directory, starts with one of these are left out. */
  ignored: string[];
  /** Seconds for one patch on one file; 0 for no limit. */
  timeout: number;
  profile: boolean;
  showTrying: boolean;
  showDiff: boolean;
}

/** Options as they were written, and where. */
export interface Flags {
  text: string;
  /** A file and line, or the name of a variable. */
  origin: Location | string;
  /** What its paths are relative to. */
  directory: string;
}

const DEFAULT_TIMEOUT = 30;
const MAX_CONFIG_LENGTH = 64 << 10;

/** These choose how spatch reads C headers, indexes a tree or chatters. Here there is nothing for them to change. */
const IDLE_SWITCHES = [
  '--all-includes',
  '--include-headers',
  '--include-headers-for-types',
  '--local-includes',
  '--no-includes',
  '--recursive-includes',
  '--quiet',
  '--very-quiet',
  '--use-coccigrep',
  '--use-gitgrep',
  '--use-glimpse',
  '--use-idutils',
];

const SWITCHES: Record<string, Partial<Options>> = {
  ...Object.fromEntries(IDLE_SWITCHES.map((name) => [name, {}])),
  '--profile': { profile: true },
  '--show-trying': { showTrying: true },
  '--show-diff': { showDiff: true },
  '--no-show-diff': { showDiff: false },
};

const VALUED = ['-D', '-I', '--ignore', '--timeout', '--chunksize'];

export function parseOptions(sources: readonly Flags[]): Options {
  const options: Options = {
    definitions: [],
    includes: [],
    ignored: [],
    timeout: DEFAULT_TIMEOUT,
    profile: false,
    showTrying: false,
    showDiff: true,
  };
  for (const flags of sources) {
    const words = splitWords(flags.text);
    for (let word = words.shift(); word !== undefined; word = words.shift()) {
      const name = VALUED.find(
        (valued) => word === valued || word.startsWith(valued.length === 2 ? valued : `${valued}=`),
      );
      if (name) setValue(options, name, word.slice(name.length).replace(/^=/, '') || words.shift(), flags);
      else if (Object.hasOwn(SWITCHES, word)) Object.assign(options, SWITCHES[word]);
      else
        refuse(flags, `the option '${word}' is not supported`, didYouMean(word, [...VALUED, ...Object.keys(SWITCHES)]));
      if (word === '--use-idutils' && !words[0]?.startsWith('-')) words.shift();
    }
  }
  return options;
}

/** The `options =` lines of the `[spatch]` section of each directory's .cocciconfig. */
export function readCocciconfigs(directories: readonly string[]): Flags[] {
  return [...new Set(directories)].flatMap((directory) => {
    const file = join(directory, '.cocciconfig');
    let section = '';
    const content = readText(file) ?? '';
    if (content.length > MAX_CONFIG_LENGTH)
      fail(`the file is larger than the limit of ${MAX_CONFIG_LENGTH >> 10} KiB`, { location: { file } });
    return content.split('\n').flatMap((lineText, index): Flags[] => {
      const origin = { file, line: index + 1, lineText };
      const line = lineText.replace(/(^|\s)[#;].*/, '').trim();
      const [, heading, text] = /^(?:\[(.*)\]|options\s*=(.*))$/i.exec(line) ?? [];
      section = heading?.trim().toLowerCase() ?? section;
      if (line === '' || heading !== undefined || (section !== '' && section !== 'spatch')) return [];
      if (text === undefined || section === '') fail("expected 'options = ...' under '[spatch]'", { location: origin });
      return [{ text, origin, directory }];
    });
  });
}

function setValue(options: Options, name: string, value: string | undefined, flags: Flags): void {
  if (value === undefined) refuse(flags, `'${name}' needs a value`);
  if (name === '-D') options.definitions.push(value);
  if (name === '-I') options.includes.push(resolve(flags.directory, value));
  if (name === '--ignore') options.ignored.push(value.replace(/^\.\//, ''));
  if (name === '--timeout') {
    if (!/^\d{1,6}(\.\d+)?$/.test(value)) refuse(flags, `'--timeout' needs a number of seconds, not '${value}'`);
    options.timeout = Number(value);
  }
}

function splitWords(text: string): string[] {
  return (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function refuse({ origin }: Flags, message: string, fix?: string): never {
  if (typeof origin === 'string') fail(`${origin}: ${message}`, { fix });
  fail(message, { location: origin, fix });
}
