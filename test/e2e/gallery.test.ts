import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { checkExhibit, EXHIBITS, installGallery } from '../../conformance/gallery/exhibits.ts';
import { repository } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

const directory = mkdtempSync(join(tmpdir(), 'tkbuild-gallery-'));
beforeAll(async () => installGallery(directory, await kernel()));
afterAll(() => rmSync(directory, { recursive: true }));

async function run(command) {
  const alone = /--explore|--fail-sweep/.test(command) ? ['-j1'] : [];
  const { status, stdout, stderr } = await tkemuHere(
    command,
    '-C',
    await kernel(),
    '--root',
    join(directory, 'rootfs'),
    ...alone,
  );
  return { status, output: stdout + stderr };
}

it('documents every module of the gallery', () => {
  const sources = readdirSync(join(repository, 'gallery')).filter((file) => file.endsWith('.ts'));
  expect(EXHIBITS.map(({ name }) => `${name}.ts`).sort()).toEqual(sources.sort());
  expect(readFileSync(join(repository, 'docs/gallery.md'), 'utf8')).toContain(`${sources.length} classic bugs`);
});

it.for(EXHIBITS)('$name is caught, replays, and is silent once fixed', async (exhibit) => {
  expect(await checkExhibit(exhibit, run, 6)).toEqual([]);
});
