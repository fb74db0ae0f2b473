// modprobe's configuration: the sandbox's modprobe.d, the soft dependencies that depmod found, and the kernel's command
// line.
import { join } from 'node:path';
import { confFiles, type Directive, readConfFiles, splitWords } from '../../depmod/conf-files.ts';
import {
  type ModuleAlias,
  normalizeAlias,
  type SoftDependencies,
  softDependencies,
} from '../../formats/module-index.ts';
import type { Diagnostic } from '../../ground/diagnostic.ts';

interface ModuleText {
  module: string;
  text: string;
}

/** Names have underscores for dashes. */
export interface ModprobeConfig {
  aliases: ModuleAlias[];
  blacklist: Set<string>;
  options: ModuleText[];
  softdeps: SoftDependencies[];
  /** Shell commands to run in place of loading and unloading. Their modules may be patterns. */
  install: ModuleText[];
  remove: ModuleText[];
  warnings: Diagnostic[];
}

export function readModprobeConfig(root: string, moduleDirectory: string, commandLine: string): ModprobeConfig {
  const config: ModprobeConfig = {
    aliases: [],
    blacklist: new Set(),
    options: [],
    softdeps: [],
    install: [],
    remove: [],
    warnings: [],
  };
  const files = confFiles(root, 'modprobe.d', { 'modules.softdep': join(moduleDirectory, 'modules.softdep') });
  config.warnings = readConfFiles(files, directivesOf(config));
  addCommandLine(config, commandLine);
  return config;
}

function directivesOf(config: ModprobeConfig): Record<string, Directive> {
  /** `add` returns something falsy if the words after the name are wrong. */
  const directive = (form: string, add: (name: string, rest: string[], line: string) => unknown): Directive => ({
    form,
    take: ([subject, ...rest], line) => subject !== undefined && Boolean(add(normalizeAlias(subject), rest, line)),
  });
  const command = (kind: 'install' | 'remove'): Directive =>
    directive(`${kind} MODULE COMMAND`, (module, rest, line) => {
      return rest.length > 0 && config[kind].push({ module, text: line.trim().replace(/^\S+\s+\S+\s+/, '') });
    });
  return {
    alias: directive('alias PATTERN MODULE', (pattern, rest) => {
      return rest.length === 1 && config.aliases.push({ pattern, module: normalizeAlias(rest.join('')) });
    }),
    blacklist: directive('blacklist MODULE', (module, rest) => rest.length === 0 && config.blacklist.add(module)),
    options: directive('options MODULE NAME=VALUE...', (module, rest) => {
      return rest.length > 0 && config.options.push({ module, text: rest.join(' ') });
    }),
    softdep: directive('softdep MODULE pre: MODULE... post: MODULE...', (module, rest) => {
      return /^(pre|post):$/.test(rest[0] ?? '') && config.softdeps.push(softDependencies(module, rest));
    }),
    install: command('install'),
    remove: command('remove'),
  };
}

function addCommandLine(config: ModprobeConfig, commandLine: string): void {
  for (const word of splitWords(commandLine)) {
    // A boot loader quotes the whole of `m.p=a b`. The quote belongs on the value.
    const requoted = word.replace(/^"([^\s"=]*)(=|"$)/, (_, name, end) => (end === '=' ? `${name}="` : name));
    const [, module = '', text = ''] = /^([\w-]+)\.(.+)$/s.exec(requoted) ?? [];
    if (module === 'modprobe' && text.startsWith('blacklist=')) {
      const names = text.slice('blacklist='.length).replaceAll('"', '').split(',');
      for (const name of names) config.blacklist.add(normalizeAlias(name));
    } else if (module) {
      config.options.push({ module: normalizeAlias(module), text });
    }
  }
}
