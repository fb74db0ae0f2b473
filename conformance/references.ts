// Debian's Linux 6.12 packages, fetched once into an ignored cache. They are black boxes to compare with: nothing
// from them enters the repository.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../src/ground/package.ts';

/** TKBUILD_REFERENCES moves the cache, to share it between checkouts. */
export const cacheDirectory: string = process.env.TKBUILD_REFERENCES ?? join(packageRoot, '.cache');

/** Linux's source tree. Never build in it: use `O=`. */
export function linuxSource(): string {
  const unpacked = cached('source', (directory) => {
    unpack('linux-source-6.12', directory);
    execFileSync('tar', ['-xf', 'usr/src/linux-source-6.12.tar.xz'], { cwd: directory });
    rmSync(join(directory, 'usr'), { recursive: true });
  });
  return join(unpacked, 'linux-source-6.12');
}

/** The paths of the config and the modules.order of the amd64 image built from that source. */
export function linuxImage(): { config: string; modulesOrder: string; modules: string } {
  const root = cached('image', (directory) => unpack(`linux-image-${debianRelease()}-amd64`, directory));
  const parent = join(root, existsSync(join(root, 'lib')) ? 'lib/modules' : 'usr/lib/modules');
  const [release = ''] = readdirSync(parent);
  const modules = join(parent, release);
  return { config: join(root, `boot/config-${release}`), modulesOrder: join(modules, 'modules.order'), modules };
}

/** The directory to give `make -C` for an external module. Installing the packages would install a kernel too. */
export function linuxHeaders(): string {
  const root = cached('headers', (directory) => {
    const release = debianRelease();
    const [amd64, common] = [`linux-headers-${release}-amd64`, `linux-headers-${release}-common`];
    for (const name of [amd64, common, `linux-kbuild-${release}`]) unpack(name, directory);
    const commonMakefile = join(cacheDirectory, 'headers/usr/src', common, 'Makefile');
    writeFileSync(join(directory, 'usr/src', amd64, 'Makefile'), `include ${commonMakefile}\n`);
  });
  return join(root, 'usr/src', readdirSync(join(root, 'usr/src')).find((name) => name.endsWith('-amd64')) ?? '');
}

/** A directory of the cache, which `fill` makes on first use. A fill that is interrupted leaves nothing behind. */
export function cached(name: string, fill: (directory: string) => void): string {
  const directory = join(cacheDirectory, name);
  if (existsSync(directory)) return directory;
  const partial = `${directory}.partial-${process.pid}`;
  mkdirSync(partial, { recursive: true });
  try {
    fill(partial);
    if (!existsSync(directory)) renameSync(partial, directory);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return directory;
}

/** `6.12.121+deb12`, for the source package `6.12.121-1~deb12u1`. */
function debianRelease(): string {
  const version = /^Version: ([\d.]+)/m.exec(aptCache('show', '--no-all-versions', 'linux-source-6.12'))?.[1];
  const names = aptCache('pkgnames', `linux-image-${version}`);
  const release = /^linux-image-([\d.]+(?:\+\w+)?)-amd64$/m.exec(names)?.[1];
  if (!release) throw new Error(`apt knows no amd64 image of Linux ${version}: run apt-get update`);
  return release;
}

function aptCache(...args: string[]): string {
  return execFileSync('apt-cache', args, { encoding: 'utf8' });
}

export function unpack(name: string, directory: string): void {
  console.error(`fetching ${name}`);
  execFileSync('apt-get', ['download', '-qq', name], { cwd: directory, stdio: ['ignore', 'ignore', 'pipe'] });
  const archive = readdirSync(directory).find((file) => file.endsWith('.deb')) ?? '';
  execFileSync('dpkg-deb', ['-x', archive, '.'], { cwd: directory });
  rmSync(join(directory, archive));
}
