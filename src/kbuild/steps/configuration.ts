// The configuration that a build obeys. A kernel build first brings the generated files up to date with .config. An
// external module takes them as they are, because they are what vmlinux was built with.
import { copyFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { packageVersion } from '../../ground/package.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { makeTemporaryDirectory } from '../../ground/temporary-directory.ts';
import { decodeText } from '../../ground/text.ts';
import { configPath } from '../../kconfig/tree.ts';
import type { ConfigValues } from '../compile/contract.ts';
import { CONFIG_DECLARATIONS } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import type { Engine } from '../engine/engine.ts';
import type { Outcome } from '../engine/step.ts';
import { realStorage } from '../engine/storage.ts';

export const AUTO_CONF = 'include/config/auto.conf';
export const KERNEL_RELEASE = 'include/config/kernel.release';
const AUTOCONF_JSON = 'include/generated/autoconf.json';
const AUTOCONF_VERSION = 1;
export const GENERATED = [AUTO_CONF, AUTOCONF_JSON, CONFIG_DECLARATIONS];

/** The size of a field of `struct utsname`, less its NUL. */
const MAX_RELEASE_LENGTH = 64;

export interface Configuration {
  /** As TypeScript sees them. */
  values: ConfigValues;
  /** As Kbuild files see them. */
  makeVariables: Record<string, string>;
  release: string;
}

export type ReadFile = (path: string) => Uint8Array | undefined;

/** The configuration that the kernel was last built with. */
export function readConfiguration(context: Context, read: ReadFile): Configuration {
  return { ...readSymbols(context, read), release: textOf(context, read, KERNEL_RELEASE).trim() };
}

function readSymbols(context: Context, read: ReadFile): Omit<Configuration, 'release'> {
  const values = parseValues(textOf(context, read, AUTOCONF_JSON)) ?? failUnbuilt(context, AUTOCONF_JSON);
  return { values, makeVariables: parseAutoConf(textOf(context, read, AUTO_CONF)) };
}

function withNewRelease(context: Context, read: ReadFile): Configuration {
  const symbols = readSymbols(context, read);
  return { ...symbols, release: releaseOf(context, symbols.values) };
}

function textOf(context: Context, read: ReadFile, name: string): string {
  return decodeText(read(join(context.tree.output, name)) ?? failUnbuilt(context, name));
}

/** Undoes the escapes with which auto.conf guards its strings from make. */
export function parseAutoConf(text: string): Record<string, string> {
  const unescaped = text.replace(/\$(\$)|\$\(\)|\\(#)/g, '$1$2');
  return Object.fromEntries(Array.from(unescaped.matchAll(/^([\w-]+)=(.*)$/gm), ([, name, value]) => [name, value]));
}

/** Runs Kconfig if .config, a Kconfig file or a generated file has changed, and writes kernel.release. */
export async function updateConfiguration(context: Context, engine: Engine): Promise<Configuration> {
  requireConfigFile(context);
  const outputs = GENERATED.map((name) => join(context.tree.output, name));
  await engine.run({
    name: 'syncconfig',
    summary: `SYNC    ${AUTO_CONF}`,
    silent: !engine.disk.exists(outputs[0] as string),
    command: 'tkbuild syncconfig',
    settings: `${context.tree.source}\n${configPath(context.tree)}`,
    inputs: [],
    outputs,
    essential: true,
    run: async () =>
      context.options.dryRun
        ? { files: await previewGeneratedFiles(context) }
        : syncConfiguration(context, engine, outputs),
  });

  const configuration = withNewRelease(context, (path) => engine.disk.read(path));
  const releaseFile = join(context.tree.output, KERNEL_RELEASE);
  await engine.run({
    name: releaseFile,
    summary: context.summary('UPD', releaseFile),
    command: `echo ${shellQuote(configuration.release)} > ${KERNEL_RELEASE}`,
    inputs: [],
    outputs: [releaseFile],
    run: () => ({ files: [[releaseFile, `${configuration.release}\n`]] }),
  });
  return configuration;
}

/** The configuration that a build would obey, for a target that writes nothing. */
export async function previewConfiguration(context: Context): Promise<Configuration> {
  if (context.external) return readConfiguration(context, realStorage.read);
  requireConfigFile(context);
  const files = await previewGeneratedFiles(context);
  return withNewRelease(context, (path) => files.get(path));
}

export function requireConfigFile(context: Context): void {
  const path = configPath(context.tree);
  if (existsSync(path)) return;
  fail(`configuration file "${context.typed(path)}" not found`, {
    fix: `run '${context.kernelCommand()} defconfig', or menuconfig`,
  });
}

export function failUnbuilt(context: Context, missing: string): never {
  const goals = existsSync(configPath(context.tree)) ? 'all' : 'defconfig all';
  return fail(`the kernel in ${context.typed(context.tree.output)} is not built: ${missing} is missing or damaged`, {
    fix: `run '${context.kernelCommand()} ${goals}'`,
  });
}

async function syncConfiguration(context: Context, { disk }: Engine, outputs: readonly string[]): Promise<Outcome> {
  const { syncConfig } = await import('../../kconfig/targets.ts');
  const started = Date.now();
  const { files, variables, volatile } = await syncConfig(context.tree, context.kconfigOutput(true));
  for (const path of outputs) disk.forget(path);
  // Kconfig reads the disk for itself, so there is no telling which version it saw of a file that changed meanwhile.
  const changed = files.filter((path) => disk.mayHaveChangedSince(path, started));
  return {
    reads: { files, variables: Object.keys(variables) },
    volatile: volatile
      ? ' $(shell) or a wildcard in Kconfig'
      : changed[0] && `: ${context.displayPath(changed[0])} (written just before the last build)`,
  };
}

/** What syncconfig would write, found by running it in a directory of its own. */
async function previewGeneratedFiles(context: Context): Promise<Map<string, Uint8Array>> {
  const { syncConfig } = await import('../../kconfig/targets.ts');
  const { tree } = context;
  const output = makeTemporaryDirectory();
  try {
    copyFileSync(configPath(tree), join(output, '.config'));
    const variables = { ...tree.variables, KCONFIG_CONFIG: '.config' };
    await syncConfig({ ...tree, output, variables }, { print: () => {}, report: () => {} });
    return new Map(GENERATED.map((name) => [join(tree.output, name), readFileSync(join(output, name))]));
  } finally {
    rmSync(output, { recursive: true, force: true });
  }
}

function parseValues(json: string): ConfigValues | undefined {
  try {
    const { version, values } = JSON.parse(json);
    return version === AUTOCONF_VERSION ? values : undefined;
  } catch {
    return undefined;
  }
}

function releaseOf(context: Context, values: ConfigValues): string {
  const release =
    context.tree.variables.KERNELRELEASE ||
    `${packageVersion()}${values.CONFIG_LOCALVERSION || ''}${context.variable('LOCALVERSION') ?? ''}`;
  if (!/^\w[\w.+~=,@-]*$/.test(release) || release.length > MAX_RELEASE_LENGTH) {
    fail(`"${release}" cannot be the kernel's release, which names a directory and starts the vermagic`, {
      fix: `keep CONFIG_LOCALVERSION and LOCALVERSION to letters, digits and ._+~=,@-, ${MAX_RELEASE_LENGTH} in all`,
    });
  }
  return release;
}
