// The options of the modes that run the same commands on many fresh machines.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LIMITS } from '../../emulator/machine/limits.ts';
import { fail } from '../../ground/diagnostic.ts';
import { integerOption } from '../program.ts';

export interface SearchFlags {
  explore?: number;
  torture?: number;
  failSweep?: boolean;
  failNth?: number;
  failCall?: number;
  shard?: Shard;
  jobs?: number;
}

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

const MOST_JOBS = 1024;
const MOST_SHARDS = 1_000_000;

export function addSearchOptions(program: Command): Command {
  return program
    .addOption(
      new Option('--explore <n>', 'try n schedules, from --seed on, and stop at the first report')
        .argParser(integerOption(1, LIMITS.seed.most))
        .conflicts(['failSweep', 'failNth', 'failCall']),
    )
    .addOption(
      new Option(
        '--torture <n>',
        'make n runs of made-up commands on the .ko files that follow, after any -c or script',
      )
        .argParser(integerOption(1, LIMITS.seed.most))
        .conflicts(['explore', 'failSweep', 'failNth', 'failCall', 'step']),
    )
    .option('--fail-sweep', 'run once for each call by a module that can fail, failing that one')
    .addOption(
      new Option('--fail-nth <n>', 'replay the run of --fail-sweep in which allocation n fails')
        .argParser(integerOption(0, 2 ** 32 - 1))
        .conflicts('failSweep'),
    )
    .addOption(
      new Option('--fail-call <n>', 'the same for call n of those that are no allocation')
        .argParser(integerOption(1, 2 ** 32 - 1))
        .conflicts(['failSweep', 'failNth']),
    )
    .option('--shard <i/n>', 'do only part i of n of --explore, --fail-sweep or --torture', parseShard)
    .option('-j, --jobs <n>', 'how many cores they use (default: all)', integerOption(1, MOST_JOBS));
}

/** Whether one of the modes is asked for. Refuses flags that make no sense together. */
export function isSearch(flags: SearchFlags, commands: string | undefined): boolean {
  if (flags.torture) return true;
  const many = flags.failSweep ? '--fail-sweep' : flags.explore && '--explore';
  if (!many && (flags.shard || flags.jobs))
    fail(`${flags.shard ? '--shard' : '--jobs'} needs --explore or --fail-sweep or --torture`);
  const mode = many || (flags.failNth !== undefined && '--fail-nth') || (flags.failCall && '--fail-call');
  if (mode && commands === undefined) {
    fail(`${mode} needs commands to run`, { fix: "give a script, or -c 'modprobe mymod; rmmod mymod'" });
  }
  return Boolean(mode);
}

function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`It must be I/N, such as 2/4, with I from 1 to N and N at most ${MOST_SHARDS}.`);
}
