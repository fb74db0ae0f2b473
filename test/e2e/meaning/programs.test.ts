import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot } from '../../../src/emulator/index.ts';
import { build } from '../../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { generated, inBatches, underNode } from '../../support/oracles.ts';
import { program } from './programs.ts';

// FC_RUNS=2000 is a thorough run.
it("a module of several files does what Node does with tsc's output, or is refused", { timeout: 0 }, async () => {
  const outcomes = { same: 0, refused: 0, 'loud where Node throws': 0 };
  const count = Number(process.env.FC_RUNS ?? 30);
  for (const [turn, batch] of inBatches(generated(count, program), Math.min(count / 2, 100)).entries()) {
    // Modules are instrumented for one of these.
    const directory = await kernel(turn % 2 ? 'fast' : 'default');
    const [cwd, reference] = [scratch(), scratch()];
    for (const { name, files } of batch) for (const root of [cwd, reference]) writeFiles(join(root, name), files);
    const expected = underNode(
      reference,
      batch.map(({ name }) => name),
    );
    const buildOnly = (some) => {
      writeFiles(cwd, { Kbuild: `obj-m := ${some.map(({ name }) => `${name}/`).join(' ')}\n` });
      return build({ directory, variables: { M: cwd }, keepGoing: true });
    };
    const { diagnostics } = await buildOnly(batch);
    const about = (name) => diagnostics.filter(({ location }) => location?.file.startsWith(join(cwd, name, '/')));
    const isRefused = ({ name }) => about(name).some(({ severity }) => severity === 'error');
    // One module's error holds up the links of all.
    if (batch.some(isRefused))
      diagnostics.push(...(await buildOnly(batch.filter((one) => !isRefused(one)))).diagnostics);
    const machine = await boot({ directory, cwd });
    for (const [index, { name, files }] of batch.entries()) {
      const said = about(name);
      const context = `${said.map(({ message }) => message).join('\n')}\n${Object.entries(files).flat().join('\n')}`;
      if (isRefused({ name })) {
        outcomes[expected[index] ? 'refused' : 'loud where Node throws']++;
        continue;
      }
      const { status, log } = await machine.run(`insmod ${name}/${name}.ko`);
      const lines = log.filter((line) => !line.includes('taint'));
      if (expected[index]) expect({ status, lines }, context).toEqual({ status: 0, lines: expected[index] });
      else expect(status !== 0 || said.length > 0, context).toBe(true);
      outcomes[expected[index] ? 'same' : 'loud where Node throws']++;
    }
    machine.dispose();
  }
  if (process.env.FC_RUNS) console.log(outcomes);
  // Refusing everything would pass the rest.
  expect(outcomes.refused).toBeLessThan(outcomes.same / 20);
});
