// Builds the examples of the two pages, and types what their transcripts show.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { repository } from '../../support/files.ts';
import { buildModules } from '../../support/kernel.ts';

const manual = ['user-programs', 'chardev']
  .map((page) => readFileSync(join(repository, `docs/${page}.md`), 'utf8'))
  .join('');
const sources = [...manual.matchAll(/^```ts\n\/\/ (\S+)\n(.*?)^```/gms)].map(([, name, text]) => [name, text]);
const namesWith = (mark) =>
  sources.filter(([, text]) => text.includes(mark)).map(([name]) => name.slice(0, -'.ts'.length));
const transcripts = [...manual.matchAll(/^```\n(tkemu# .*?)^```/gms)].map(([, text]) => text);

const modules = await buildModules({
  ...Object.fromEntries(sources),
  'Kbuild.extra': `obj-m += ${namesWith('MODULE_LICENSE').join('.o ')}.o
    userprogs := ${namesWith('function main').join(' ')}
    ccflags-y := -Werror
    userccflags := -Werror\n`,
});

it('has three examples', () => expect(transcripts).toHaveLength(3));

it.each(transcripts)('gets what example %# shows, on any schedule', async (transcript) => {
  const script = transcript.match(/(?<=^tkemu# ).*/gm).join('\n');
  const stdout = transcript.replace(/^tkemu# .*\n/gm, '');
  for (let seed = 1; seed <= 10; seed++)
    expect(await (await modules.boot({ seed })).run(script)).toMatchObject({
      status: 0,
      stdout,
      stderr: '',
      reports: [],
    });
});
