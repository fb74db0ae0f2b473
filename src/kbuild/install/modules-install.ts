// modules_install: copies modules into a sandbox in Linux's layout.
import { existsSync, lstatSync, readFileSync, readlinkSync, rmSync, symlinkSync, unlinkSync } from 'node:fs';
import { join, normalize, relative, resolve } from 'node:path';
import { readInstalledModule } from '../../depmod/installed-modules.ts';
import { FormatError } from '../../formats/format-error.ts';
import { moduleName } from '../../formats/modinfo.ts';
import { readModuleFile, stripModuleFile } from '../../formats/module-file.ts';
import { readModuleList } from '../../formats/module-index.ts';
import { joinLines } from '../../formats/text-lines.ts';
import { writeIfChanged } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { readText, readTextBytes } from '../../ground/text.ts';
import type { ConfigValues } from '../compile/contract.ts';
import { portableGzip } from '../modpost/vmlinux.ts';
import { Receipts } from './receipts.ts';
import { ReleaseDirectory } from './sandbox.ts';

interface InstallRequest {
  /** The `.ko` files, relative to `outputRoot`, in the order of modules.order. */
  modules: readonly string[];
  /** Absolute, like the next two. */
  outputRoot: string;
  kernelBuild: string;
  /** INSTALL_MOD_PATH. */
  sandbox: string;
  release: string;
  /** MODLIB: where the modules go, in place of the sandbox's directory for the release. */
  modlib?: string;
  config: ConfigValues;
  /** `M=`, if this is such a build. */
  external?: string;
  /** INSTALL_MOD_DIR: where an `M=` build's modules go. `updates` if absent or empty. */
  directory?: string;
  /** INSTALL_MOD_STRIP: leave out the source maps. */
  strip?: boolean;
  /** Told of each action (`INSTALL`, `STRIP`, `GZIP`, `SYMLINK`, `REMOVE`) and its absolute path. */
  announce(action: string, path: string): void;
}

const BUILT_IN_FILES = ['modules.builtin', 'modules.builtin.modinfo'];

/** Returns the modules' paths, relative to the release's directory. */
export function installModules(request: InstallRequest): string[] {
  const folder = request.external ? externalFolder(request.directory || 'updates') : 'kernel';
  // A module listed as ../x.o is built above its Kbuild file, but is installed below the folder like any other.
  const names = request.modules.map((module) => join(folder, normalize(`/${module}`)));
  // Everything is read first, so that a bad module leaves the sandbox as it was.
  const contents = request.modules.map((module) => readBuiltModule(join(request.outputRoot, module), request));
  const release = new ReleaseDirectory(request.sandbox, request.release, request.modlib);
  const paths = names.map((name) => release.file(name));

  installKernelFiles(release, names, request);
  const installed = paths.map((path, i) =>
    relative(release.path, installModule(path, contents[i] as Uint8Array, request)),
  );
  if (request.external) {
    const receipts = new Receipts(release, request.external, request.outputRoot);
    const built = new Set(names.map(moduleName));
    // A copy that went into another INSTALL_MOD_DIR stays for as long as its module is built.
    const stays = (name: string) => built.has(moduleName(name)) && !isInside(join('/', name), resolve('/', folder));
    const earlier = receipts.own().filter((name) => !installed.includes(name));
    for (const path of earlier.filter((name) => !stays(name)).map((name) => release.file(name))) {
      request.announce('REMOVE', path);
      rmSync(path);
    }
    receipts.save([...installed, ...earlier.filter(stays)]);
  }
  return installed;
}

function externalFolder(directory: string): string {
  const folder = normalize(directory).replace(/^\/+/, '');
  if (/^(\.\.|build|source)(\/|$)|[\s:]/.test(folder)) {
    fail(`INSTALL_MOD_DIR cannot be '${directory}'`, {
      fix: "name a folder inside lib/modules/<release>, such as 'extra', with no blank or colon, and not 'build' or 'source'",
    });
  }
  return folder;
}

function readBuiltModule(path: string, { strip }: InstallRequest): Uint8Array {
  const details = { location: { file: path }, fix: 'build the modules, then install them' };
  if (!existsSync(path)) fail('this module has not been built', details);
  const bytes = readFileSync(path);
  try {
    readModuleFile(bytes);
    return strip ? stripModuleFile(bytes) : bytes;
  } catch (thrown) {
    if (thrown instanceof FormatError) fail(`Invalid module format: ${thrown.message}`, details);
    throw thrown;
  }
}

/** The kernel's own install replaces these. That of external modules only supplies them to a sandbox that has none. */
function installKernelFiles(release: ReleaseDirectory, modules: readonly string[], request: InstallRequest): void {
  const { external, kernelBuild, announce } = request;
  const install = (name: string, content: string | Uint8Array) => {
    const path = release.file(name);
    if (external && existsSync(path)) return;
    if (!external) announce('INSTALL', path);
    writeIfChanged(path, content);
  };
  if (!external) removeDropped(release, modules);
  linkBuildDirectory(release.file('build'), request);
  install('modules.order', joinLines(external ? [] : modules));
  for (const name of BUILT_IN_FILES) install(name, readTextBytes(join(kernelBuild, name)) ?? '');
}

/** Removes what the last install of the kernel's modules put there and this one would not. */
function removeDropped(release: ReleaseDirectory, modules: readonly string[]): void {
  const kept = new Set(modules);
  for (const name of readModuleList(readText(release.file('modules.order')) ?? '')) {
    if (kept.has(name) || !normalize(name).startsWith('kernel/')) continue;
    for (const suffix of ['', '.gz']) removeIfOurs(release.file(name + suffix));
  }
}

function linkBuildDirectory(link: string, { external, kernelBuild, announce }: InstallRequest): void {
  const existing = lstatSync(link, { throwIfNoEntry: false });
  if (existing && (external || !existing.isSymbolicLink())) return;
  if (!external) announce('SYMLINK', link);
  // A sandbox inside the build directory moves with it.
  const target = isInside(link, kernelBuild) ? relative(join(link, '..'), kernelBuild) : kernelBuild;
  if (existing && readlinkSync(link) === target) return;
  if (existing) unlinkSync(link);
  symlinkSync(target, link);
}

/** Returns the path that it wrote. */
function installModule(path: string, bytes: Uint8Array, { config, strip, announce }: InstallRequest): string {
  const compress = Boolean(config.CONFIG_MODULE_COMPRESS_GZIP) && config.CONFIG_MODULE_COMPRESS_ALL !== false;
  const compressed = `${path}.gz`;
  announce('INSTALL', path);
  if (strip) announce('STRIP', path);
  if (compress) announce('GZIP', compressed);
  writeIfChanged(compress ? compressed : path, compress ? portableGzip(bytes) : bytes);
  removeIfOurs(compress ? path : compressed);
  return compress ? compressed : path;
}

function removeIfOurs(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isFile()) return;
  try {
    readInstalledModule(path);
    rmSync(path);
  } catch (thrown) {
    if (!(thrown instanceof FormatError)) throw thrown;
  }
}
