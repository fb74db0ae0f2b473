// The rows of docs/gallery.md, and what that page promises of each.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/ground/package.ts';
import { build } from '../../src/kbuild/index.ts';

export interface Exhibit {
  name: string;
  command: string;
  /** Part of the report. */
  says: string;
}

/** Runs a command line. `output` is its stdout and its stderr. */
export type Run = (command: string) => Promise<{ status: number | null; output: string }>;

const ROW = /^\| \[(\w+)\].* \| `(tkemu .*)` \| `(.*)` \|$/gm;

export const EXHIBITS: Exhibit[] = [...readFileSync(join(packageRoot, 'docs/gallery.md'), 'utf8').matchAll(ROW)].map(
  ([, name = '', command = '', says = '']) => ({ name, command, says }),
);

/** Builds a copy of the gallery in `directory`, and installs it into the sandbox `rootfs` there. */
export async function installGallery(directory: string, kernel: string): Promise<void> {
  cpSync(join(packageRoot, 'gallery'), join(directory, 'gallery'), { recursive: true });
  const { ok, diagnostics } = await build({
    cwd: directory,
    directory: kernel,
    targets: ['modules', 'modules_install'],
    variables: { M: 'gallery', INSTALL_MOD_PATH: 'rootfs' },
  });
  if (!ok || diagnostics.length > 0) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
}

/** Returns what went wrong, in words. The twin is given at most `schedules` of them. */
export async function checkExhibit({ name, command, says }: Exhibit, run: Run, schedules?: number): Promise<string[]> {
  const faults: string[] = [];
  const expect = async (line: string, wanted: number, words: string[]): Promise<string> => {
    const { status, output } = await run(line);
    if (status !== wanted) faults.push(`${line}: exited with ${status}, not ${wanted}: ${output}`);
    for (const word of words) if (!output.includes(word)) faults.push(`${line}: did not say '${word}': ${output}`);
    return output;
  };

  const caught = await expect(command, 2, [says, `${name}.ts:`, 'replay: ']);
  const replay = /replay: (.*)/.exec(caught)?.[1];
  if (replay) await expect(replay, 2, [says]);
  const twin = command.replaceAll(name, `${name}_fixed`);
  await expect(schedules ? twin.replace(/--explore \d+/, `--explore ${schedules}`) : twin, 0, []);
  if (replay?.includes('--seed')) await expect(replay.replaceAll(name, `${name}_fixed`), 0, []);
  return faults;
}
