// The variables that Linux's top Makefile and its architecture's Makefile hand to Kconfig.
import { existsSync } from 'node:fs';
import { machine, release } from 'node:os';
import { join, relative } from 'node:path';
import { fail, type Report, warning } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { readText } from '../../ground/text.ts';
import { Probes } from '../probes/probes.ts';
import { namesIn, SearchPath } from '../probes/search-path.ts';
import { configPath, type Tree, type Variables, variableOf } from '../tree.ts';
import { crossPrefixes, defaultConfigName, hostArchitecture, sourceArchitecture } from './architectures.ts';

type Environment = Record<string, string>;

const BINUTILS = ['AR', 'NM', 'OBJCOPY', 'OBJDUMP', 'READELF', 'STRIP'];
const OTHER_TOOLS = {
  RUSTC: 'rustc',
  BINDGEN: 'bindgen',
  PAHOLE: 'pahole',
  PYTHON3: 'python3',
  PERL: 'perl',
  AWK: 'awk',
};

/** Kconfig files read these, and they are empty unless someone sets them. */
export const OPTIONAL: readonly string[] = ['CLANG_FLAGS', 'CROSS_COMPILE_COMPAT', 'USERCFLAGS', 'USERLDFLAGS'];

/** The lines of a top Makefile that set what is assumed here, and the values that they have in Linux. */
const ASSUMED =
  /^[ \t]*(?:export |override )*(?:ARCH|CROSS_COMPILE|CC|LD|AR|NM|OBJCOPY|RUSTC|BINDGEN|PAHOLE|KERNELVERSION|\w+_VERSION_TEXT|KBUILD_KCONFIG|KBUILD_DEFCONFIG|KCONFIG_CONFIG)[ \t]*[:?+]?=[ \t]*(.*)/gm;
const USUAL_VALUE =
  /^(\$\(SUBARCH\)|\$\(CROSS_COMPILE\)(gcc|ld|ar|nm|objcopy)|\$\(LLVM_PREFIX\)[\w.-]+\$\(LLVM_SUFFIX\)|rustc|bindgen|pahole|\.config|\$\(VERSION\).*\$\(EXTRAVERSION\)|.*\$\(shell (LC_ALL=C )?\$\((CC|RUSTC)\) --version .*)$/;

/** Whether `linuxEnvironment` is right about the variables that it supplies. A vendor's tree often fixes `ARCH` or wraps `CC`. */
export function hasUsualMakefile({ source }: Tree): boolean {
  const assignments = (readText(join(source, 'Makefile')) ?? '').matchAll(ASSUMED);
  return [...assignments].every(([, value = '']) => USUAL_VALUE.test(value.trim()));
}

/** The whole environment: the user's, then the Makefiles' variables, then those of the command line. */
export async function linuxEnvironment(tree: Tree): Promise<Environment> {
  const architecture = architectureVariables(tree);
  const environment = withoutUnset({
    ...Object.fromEntries(OPTIONAL.map((name) => [name, ''])),
    ...tree.environment,
    LC_ALL: undefined,
    LC_COLLATE: 'C',
    LC_NUMERIC: 'C',
    srctree: sourcePath(tree),
    objtree: '.',
    ...versionVariables(tree),
    ...architecture,
    ...toolVariables(tree, architecture),
    ...warningVariables(tree),
    ...tree.variables,
    CONFIG_: undefined,
  });
  const versions = await toolVersions(tree, environment);
  const clang = versions.CC_VERSION_TEXT.includes('clang') ? { CLANG_FLAGS: clangFlags(tree, environment) } : {};
  return withoutUnset({ ...environment, ...versions, ...clang, ...tree.variables, CONFIG_: undefined });
}

/** Unless `ARCH` is given, takes it from the heading of .config, so that an edit does not move it to the host's. */
export function withRecordedArchitecture(tree: Tree): Tree {
  const ARCH = impliedArchitecture(tree);
  return ARCH ? { ...tree, variables: { ...tree.variables, ARCH } } : tree;
}

/** As with make, a target does not remember `ARCH`, and so reads another architecture's .config as the host's. */
export function warnOfForgottenArchitecture(tree: Tree, report: Report): void {
  const recorded = impliedArchitecture(tree);
  if (!recorded) return;
  const { ARCH, SRCARCH } = architectureVariables(tree);
  if (sourceArchitecture(recorded) === SRCARCH) return;
  const file = displayPath(configPath(tree));
  report(warning(`${file} is for ${recorded}, but with no ARCH it is read as ${ARCH}: pass ARCH=${recorded}`));
}

/** A prefix with no dash is legal, so it is suspect only if it leads to no compiler. */
export function warnOfCrossPrefix({ CROSS_COMPILE, CC, CC_VERSION_TEXT }: Variables, report: Report): void {
  if (CC_VERSION_TEXT !== '' || CC !== `${CROSS_COMPILE}gcc` || !/[^-/]$/.test(CROSS_COMPILE ?? '')) return;
  report(
    warning(`CROSS_COMPILE is put straight before 'gcc', so it usually ends with '-'`, {
      fix: `write CROSS_COMPILE=${CROSS_COMPILE}-`,
    }),
  );
}

/** The architecture in the heading of Linux's .config, if `ARCH` does not overrule it. */
function impliedArchitecture(tree: Tree): string | undefined {
  if (tree.kind !== 'linux' || variableOf(tree, 'ARCH')) return undefined;
  return /^# Linux\/(\w+) .*Kernel Configuration$/m.exec(readText(configPath(tree)) ?? '')?.[1];
}

/** The value of the first `NAME = value` in a makefile's text. */
function assignedIn(makefile: string, name: string): string | undefined {
  return new RegExp(`^\\s*${name}[ \\t]*:?=[ \\t]*(.*)`, 'm').exec(makefile)?.[1]?.trim();
}

function withoutUnset(variables: Record<string, string | undefined>): Environment {
  return Object.fromEntries(
    Object.entries(variables).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

/** Kconfig's probes use `$(srctree)` unquoted, so an awkward path is given relative to the output directory. */
function sourcePath({ source, output }: Tree): string {
  return source !== output && shellQuote(source) === source ? source : relative(output, source) || '.';
}

function versionVariables(tree: Tree): Environment {
  const makefile = readText(join(tree.source, 'Makefile')) ?? '';
  const [VERSION = '', PATCHLEVEL = '', SUBLEVEL = '', extra = ''] = [
    'VERSION',
    'PATCHLEVEL',
    'SUBLEVEL',
    'EXTRAVERSION',
  ].map((name) => tree.variables[name] ?? assignedIn(makefile, name));
  return {
    VERSION,
    PATCHLEVEL,
    SUBLEVEL,
    KERNELVERSION: [VERSION, PATCHLEVEL, SUBLEVEL].filter(Boolean).join('.') + extra,
  };
}

function architectureVariables(tree: Tree) {
  const SUBARCH = tree.variables.SUBARCH ?? hostArchitecture(machine());
  const ARCH = variableOf(tree, 'ARCH') || SUBARCH;
  const SRCARCH = tree.variables.SRCARCH ?? sourceArchitecture(ARCH);
  const architectures = join(tree.source, 'arch');
  if (!existsSync(join(architectures, SRCARCH, 'Kconfig'))) {
    const known = namesIn(architectures).filter((name) => existsSync(join(architectures, name, 'Kconfig')));
    const renamed = hostArchitecture(ARCH);
    const guess = known.includes(renamed) ? `Linux calls it ARCH=${renamed}` : didYouMean(ARCH, known);
    fail(`this tree has no architecture '${ARCH}'`, { fix: guess ?? `use one of ${known.join(', ')}` });
  }
  const stated = assignedIn(readText(join(architectures, SRCARCH, 'Makefile')) ?? '', 'KBUILD_DEFCONFIG');
  const KBUILD_DEFCONFIG =
    tree.variables.KBUILD_DEFCONFIG ??
    defaultConfigName(ARCH, SUBARCH, machine()) ??
    stated ??
    variableOf(tree, 'KBUILD_DEFCONFIG') ??
    'defconfig';
  const hostConfigs = [`/lib/modules/${release()}/.config`, '/etc/kernel-config', `/boot/config-${release()}`];
  const KCONFIG_DEFCONFIG_LIST = [
    ...(SRCARCH === SUBARCH ? hostConfigs : []),
    `arch/${SRCARCH}/configs/${KBUILD_DEFCONFIG}`,
  ].join(' ');
  const userMode = ARCH === 'um' ? { HEADER_ARCH: sourceArchitecture(SUBARCH) } : {};
  return { ARCH, SRCARCH, SUBARCH, KBUILD_DEFCONFIG, KCONFIG_DEFCONFIG_LIST, ...userMode };
}

function toolVariables(
  tree: Tree,
  { ARCH, SRCARCH, SUBARCH }: Record<'ARCH' | 'SRCARCH' | 'SUBARCH', string>,
): Environment {
  const CROSS_COMPILE =
    variableOf(tree, 'CROSS_COMPILE') || (SRCARCH === SUBARCH ? '' : installedCrossPrefix(tree, ARCH));
  const llvm = variableOf(tree, 'LLVM');
  const fromLlvm = (name: string) => (llvm?.endsWith('/') ? llvm + name : llvm?.startsWith('-') ? name + llvm : name);
  const tool = (gnuName: string, llvmName: string) => (llvm ? fromLlvm(llvmName) : CROSS_COMPILE + gnuName);
  return {
    CROSS_COMPILE,
    CC: tool('gcc', 'clang'),
    LD: tool('ld', 'ld.lld'),
    HOSTCC: llvm ? fromLlvm('clang') : 'gcc',
    ...Object.fromEntries(BINUTILS.map((name) => [name, tool(name.toLowerCase(), `llvm-${name.toLowerCase()}`)])),
    ...OTHER_TOOLS,
  };
}

function installedCrossPrefix(tree: Tree, architecture: string): string {
  const candidates = crossPrefixes(architecture);
  const searchPath = candidates.length > 0 ? new SearchPath(variableOf(tree, 'PATH') ?? '', tree.output) : undefined;
  return candidates.find((prefix) => searchPath?.find(`${prefix}gcc`).length) ?? '';
}

/** `W=c` and `W=e`. */
function warningVariables(tree: Tree): Environment {
  const levels = tree.variables.W ?? variableOf(tree, 'KBUILD_EXTRA_WARN') ?? '';
  return withoutUnset({
    KCONFIG_WARN_UNKNOWN_SYMBOLS: levels.includes('c') ? '1' : undefined,
    KCONFIG_WERROR: levels.includes('e') ? '1' : undefined,
  });
}

async function toolVersions(tree: Tree, environment: Environment) {
  // Both commands discard their stderr, so there is nothing to report.
  const probes = new Probes(tree, environment, () => {});
  try {
    const [compiler, rust] = await Promise.all([
      probes.ask(`LC_ALL=C ${environment.CC} --version 2>/dev/null | head -n 1`),
      probes.ask(`${environment.RUSTC} --version 2>/dev/null`),
    ]);
    return { CC_VERSION_TEXT: compiler.replaceAll('#', ''), RUSTC_VERSION_TEXT: rust.replaceAll('#', '') };
  } finally {
    await probes.finish();
  }
}

/** The target and the strictness come from the tree's own list. */
function clangFlags(tree: Tree, { SRCARCH, SUBARCH, LLVM_IAS, CROSS_COMPILE = '', CLANG_FLAGS }: Environment): string {
  const makefile = readText(join(tree.source, 'scripts/Makefile.clang')) ?? '';
  const target = assignedIn(makefile, `CLANG_TARGET_FLAGS_${SRCARCH === 'um' ? SUBARCH : SRCARCH}`);
  if (!target)
    fail(`this tree cannot be built for ${SRCARCH} with clang`, { fix: 'use gcc, with CROSS_COMPILE=<prefix>' });
  const strictness = [...makefile.matchAll(/^CLANG_FLAGS\s*\+=\s*(-Werror\S*)/gm)].map((match) => match[1]);
  const [elfedit = `${CROSS_COMPILE}elfedit`] = new SearchPath(variableOf(tree, 'PATH') ?? '', tree.output).find(
    `${CROSS_COMPILE}elfedit`,
  );
  const assembler =
    LLVM_IAS === '0' ? `-fno-integrated-as --prefix=${elfedit.slice(0, -'elfedit'.length)}` : '-fintegrated-as';
  return [CLANG_FLAGS, `--target=${target}`, assembler, ...strictness].filter(Boolean).join(' ');
}
