// npm run conformance -- [--quick] [topic ...]
import { parseArgs } from 'node:util';
import type { Suite } from './suite.ts';

const TOPICS = [
  'kconfig',
  'dialects',
  'kbuild',
  'versioning',
  'modprobe',
  'cycles',
  'aliases',
  'dts',
  'reports',
  'gallery',
  'torture',
  'kunit',
  'cocci',
  'enable',
  'lint',
];
const FAILURES_SHOWN = 10;

const { values, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });

for (const topic of positionals.length > 0 ? positionals : TOPICS) {
  const { run }: { run: Suite } = await import(`./${topic}.ts`);
  for await (const { name, compared, failures, allowed = 0 } of run({ quick: values.quick ?? false })) {
    const passed = compared > 0 && failures.length <= allowed;
    console.log(`${passed ? 'ok    ' : 'FAILED'} ${topic}: ${name}: ${compared - failures.length} of ${compared}`);
    for (const failure of failures.slice(0, FAILURES_SHOWN)) console.log(`         ${failure}`);
    if (!passed) process.exitCode = 1;
  }
}
