import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Note } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';

/** For a message about an option that is not there: that an external module's own Kconfig file does not count. */
export function unreadKconfig(module: string): Note[] {
  const file = join(module, 'Kconfig');
  if (!existsSync(file)) return [];
  const manual = displayPath(join(packageRoot, 'docs/modules.md'));
  const message = `an external module's Kconfig file is not read: see "Options of your own" in ${manual}`;
  return [{ message, location: { file } }];
}
