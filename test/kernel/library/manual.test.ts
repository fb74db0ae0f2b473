// Each example of docs/library.md builds, loads, and logs what its comment says.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from '../../support/files.ts';
import { itLogs } from './cases.ts';

const page = readFileSync(join(repository, 'docs/library.md'), 'utf8');
const examples = Array.from(page.matchAll(/^```ts\n(.*?)^```$/gms), ([, body]) => [
  body,
  [/; \/\/ (.*)/.exec(body)[1]],
]);

itLogs(Object.fromEntries(examples.map((example, index) => [`example_${index + 1}`, example])));
