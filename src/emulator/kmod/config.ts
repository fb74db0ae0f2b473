// modprobe's configuration: the *.conf files of the sandbox's modprobe.d directories, the soft dependencies that depmod
// found, and the kernel's command line. A line that cannot be used is skipped, with a warning that says where and why.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  type ModuleAlias,
  normalizeAlias,
  type SoftDependencies,
  softDependencies,
} from '../../formats/module-index.ts';
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { diagnosticsOf, isAbsence } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';

/** Names have underscores for dashes. */
export interface ModprobeConfig {
  aliases: ModuleAlias[];
  blacklist: Set<string>;
  options: { module: string; text: string }[];
  softdeps: SoftDependencies[];
  warnings: Diagnostic[];
}

/** A file hides any of the same name in a later directory. */
const DIRECTORIES = ['etc/modprobe.d', 'run/modprobe.d', 'usr/local/lib/modprobe.d', 'lib/modprobe.d'];
const LONGEST_LINE = 1 << 16;
/** A file with more is no configuration. */
const MOST_BAD_LINES = 20;
const FORMS: Record<string, string> = {
  alias: 'alias PATTERN MODULE',
  blacklist: 'blacklist MODULE',
  options: 'options MODULE NAME=VALUE...',
  softdep: 'softdep MODULE pre: MODULE... post: MODULE...',
};

export function readModprobeConfig(root: string, moduleDirectory: string, commandLine: string): ModprobeConfig {
  const config: ModprobeConfig = { aliases: [], blacklist: new Set(), options: [], softdeps: [], warnings: [] };
  for (const file of configFiles(root, moduleDirectory)) {
    try {
      addFile(config, file, readText(file) ?? '');
    } catch (thrown) {
      config.warnings.push(
        ...diagnosticsOf(thrown).map((problem): Diagnostic => ({ ...problem, severity: 'warning' })),
      );
    }
  }
  addCommandLine(config, commandLine);
  return config;
}

/** In order of name, whichever directory each is in. */
function configFiles(root: string, moduleDirectory: string): string[] {
  const paths = new Map([['modules.softdep', join(moduleDirectory, 'modules.softdep')]]);
  for (const directory of DIRECTORIES.map((path) => join(root, path))) {
    for (const name of namesIn(directory)) {
      if (/^[^.].*\.conf$/.test(name) && !paths.has(name)) paths.set(name, join(directory, name));
    }
  }
  return [...paths].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, path]) => path);
}

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch (thrown) {
    if (isAbsence(thrown)) return [];
    throw thrown;
  }
}

function addFile(config: ModprobeConfig, file: string, text: string): void {
  let badLines = 0;
  for (const { line, lineText } of logicalLines(text)) {
    if (lineText.length > LONGEST_LINE) {
      fail(`ignoring the rest of this file: a line is longer than ${LONGEST_LINE >> 10} KiB`, {
        location: { file, line },
      });
    }
    const problem = addLine(config, lineText);
    if (!problem) continue;
    if (++badLines > MOST_BAD_LINES) {
      fail(`ignoring the rest of this file: it has more than ${MOST_BAD_LINES} bad lines`, {
        location: { file, line },
      });
    }
    config.warnings.push(warning(problem.message, { location: { file, line, lineText }, fix: problem.fix }));
  }
}

/** A backslash at the end of a line joins the next to it. */
function* logicalLines(text: string): Generator<{ line: number; lineText: string }> {
  let start = { line: 1, lineText: '' };
  for (const [index, physical] of text.split('\n').entries()) {
    const trimmed = physical.trimEnd();
    const isContinued = trimmed.endsWith('\\');
    start.lineText += isContinued ? trimmed.slice(0, -1) : physical;
    if (isContinued) continue;
    yield start;
    start = { line: index + 2, lineText: '' };
  }
  yield start;
}

function addLine(config: ModprobeConfig, line: string): { message: string; fix?: string } | undefined {
  const [keyword, subject, ...rest] = splitWords(line, true);
  if (keyword === undefined) return undefined;
  const name = normalizeAlias(subject ?? '');

  if (keyword === 'alias' && rest.length === 1)
    config.aliases.push({ pattern: name, module: normalizeAlias(rest.join('')) });
  else if (keyword === 'blacklist' && name && rest.length === 0) config.blacklist.add(name);
  else if (keyword === 'options' && rest.length > 0) config.options.push({ module: name, text: rest.join(' ') });
  else if (keyword === 'softdep' && /^(pre|post):$/.test(rest[0] ?? ''))
    config.softdeps.push(softDependencies(name, rest));
  else if (keyword === 'install' || keyword === 'remove') {
    return {
      message: `ignoring this line: the emulator runs no '${keyword}' commands`,
      fix: 'use softdep or blacklist',
    };
  } else {
    const fix = Object.hasOwn(FORMS, keyword) ? `write: ${FORMS[keyword]}` : didYouMean(keyword, Object.keys(FORMS));
    return { message: `ignoring bad line starting with '${keyword}'`, fix };
  }
  return undefined;
}

function addCommandLine(config: ModprobeConfig, commandLine: string): void {
  for (const word of splitWords(commandLine, false)) {
    const [, module = '', text = ''] = /^([\w-]+)\.(.+)$/s.exec(word) ?? [];
    if (module === 'modprobe' && text.startsWith('blacklist=')) {
      for (const name of text.slice('blacklist='.length).split(',')) config.blacklist.add(normalizeAlias(name));
    } else if (module) {
      config.options.push({ module: normalizeAlias(module), text });
    }
  }
}

/** Double quotes protect blanks, and are kept for the kernel to remove. */
function splitWords(line: string, hasComments: boolean): string[] {
  const words: string[] = line.match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
  const comment = hasComments ? words.findIndex((word) => word.startsWith('#')) : -1;
  return comment < 0 ? words : words.slice(0, comment);
}
