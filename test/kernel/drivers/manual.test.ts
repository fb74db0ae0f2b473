// Builds the examples of the pages on hardware, and types their sessions.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { repository } from '../../support/files.ts';
import { buildModules } from '../../support/kernel.ts';

const text = ['device-tree', 'hardware', 'dma']
  .map((page) => readFileSync(join(repository, `docs/${page}.md`), 'utf8'))
  .join('');
const files = Object.fromEntries(
  Array.from(text.matchAll(/^```\w+\n(\/\/ (\S+)\n.*?)^```$/gms), ([, source, name]) => [name, source]),
);
const sessions = Array.from(text.matchAll(/^```\n(tkemu# .*?)^```$/gms), ([, session]) => session);

const objects = Object.keys(files).flatMap((name) => (name.endsWith('.ts') ? name.replace('.ts', '.o') : []));
const modules = await buildModules({
  ...files,
  'Kbuild.extra': `obj-m := ${objects.join(' ')}\ndtb-y += lamp.dtbo\nccflags-y += -Werror\n`,
});

it.for(objects)('gets what is shown of %s', async (object) => {
  const session = sessions.find((one) => one.includes(`insmod ${object.replace('.o', '.ko')}`));
  for (const seed of [1, 2, 3]) {
    const machine = await modules.boot({ seed });
    const { status, stdout, stderr, reports } = await machine.run(session.replace(/^(?:tkemu# (.*)|.*)$/gm, '$1'));
    expect({ status, stdout, reports }, stderr).toEqual({
      status: 0,
      stdout: session.replace(/^tkemu# .*\n/gm, ''),
      reports: [],
    });
  }
});
