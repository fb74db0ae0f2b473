// The directory of one release in a sandbox. Every path that installing writes to or removes comes from here, so that no
// name and no symbolic link leads it outside.
import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { isInside } from '../../ground/paths.ts';

export class ReleaseDirectory {
  /** `<sandbox>/lib/modules/<release>`, or MODLIB, which is then a sandbox by itself. */
  readonly path: string;
  readonly #realSandbox: string;

  constructor(sandbox: string, release: string, modlib?: string) {
    if (/^\.{0,2}$|\//.test(release)) {
      fail(`the release '${release}' cannot be the name of a directory`, { fix: 'correct CONFIG_LOCALVERSION' });
    }
    mkdirSync(modlib ?? sandbox, { recursive: true });
    this.#realSandbox = realpathSync(modlib ?? sandbox);
    this.path = modlib ?? join(sandbox, 'lib/modules', release);
    mkdirSync(dirname(this.file('modules.dep')), { recursive: true });
  }

  /** The absolute path of a file in it, which need not exist yet. */
  file(name: string): string {
    const path = join(this.path, name);
    let existing = dirname(path);
    while (!existsSync(existing)) existing = dirname(existing);
    const real = realpathSync(existing);
    if (!isInside(path, this.path) || !isInside(real, this.#realSandbox)) {
      fail(`refusing to install ${displayPath(path)}: it would be outside the sandbox's directory for this release`, {
        notes: real === existing ? [] : [{ message: `${displayPath(existing)} leads to ${real}` }],
      });
    }
    return path;
  }
}
