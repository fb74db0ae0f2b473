// The program of a pool's helper processes: it runs the trials that it is sent, for as long as the pool is there.
import { on } from 'node:events';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { allowV8Flags } from '../../ground/v8-flags.ts';
import type { Reply, Request } from './pool.ts';
import { postSentry } from './sentry.ts';
import { runTrial, type TrialResult } from './trial.ts';

allowV8Flags();
const isUnguarded = process.argv.includes('--sentry');
if (isUnguarded) postSentry();
process.on('disconnect', () => process.exit());
const requests = on(process, 'message');
reply({ results: [] });
for await (const [request] of requests) reply(await serve(request));

async function serve({ scenario, trials }: Request): Promise<Reply> {
  const own = { ...scenario, machine: { ...scenario.machine, isUnguarded } };
  try {
    const results: [number, TrialResult][] = [];
    for (const [number, trial] of trials) results.push([number, await runTrial(own, trial)]);
    return { results };
  } catch (thrown) {
    return { diagnostics: diagnosticsOf(thrown) };
  }
}

function reply(message: Reply): void {
  process.send?.(message, (failure: Error | null) => failure && process.exit());
}
