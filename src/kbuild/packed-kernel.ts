// The package holds the outputs of a `defconfig` build, with the records of the steps that made them. Outputs are the
// same in any directory, so those records stay true here, and the build that follows checks each against the sources.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../ground/atomic-write.ts';
import { packageBuild, packageRoot } from '../ground/package.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import type { Tree } from '../kconfig/tree.ts';
import type { PackedTable } from './engine/record-table.ts';
import { STATE_DIRECTORY, saveStateFile } from './engine/state-file.ts';
import { realStorage } from './engine/storage.ts';

/** As scripts/pack-kernel.js writes it. */
interface Pack {
  /** The build of tkbuild that made it, which alone may use it. */
  build: string;
  /** The records, with `<source>` and `<output>` for the two directories. */
  table: PackedTable;
  /** Each content has one character for each byte. */
  files: [path: string, content: string][];
}

/** For a build directory that has been configured and no more. With no pack, or a damaged one, it does nothing. */
export function unpackKernel(directories: Pick<Tree, 'source' | 'output'>): void {
  const pack = readPack();
  if (pack?.build !== packageBuild()) return;
  const { output } = directories;
  for (const [path, content] of pack.files) writeAtomically(join(output, path), Buffer.from(content, 'latin1'));
  const placed = (text: string): string =>
    text.replace(/<(source|output)>/g, (_, name: 'source' | 'output') => directories[name]);
  for (const observation of pack.table.observations) Object.assign(observation, { 1: placed(observation[1]) });
  for (const step of pack.table.steps) {
    const [command = '', ...settings] = step[3].signature.split('\n');
    const quoted = command.replace(/<(source|output)>\S*/g, (word) => shellQuote(placed(word)));
    step[0] = placed(step[0]);
    step[3].signature = [quoted, ...settings.map(placed)].join('\n');
  }
  saveStateFile(realStorage, join(output, STATE_DIRECTORY, 'records'), pack.table);
}

function readPack(): Pack | undefined {
  try {
    const { gunzipSync } = process.getBuiltinModule('node:zlib');
    return JSON.parse(gunzipSync(readFileSync(join(packageRoot, 'dist/kernel.json.gz'))).toString());
  } catch {
    return undefined;
  }
}
