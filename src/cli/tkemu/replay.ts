// The command that makes one trial happen again, with its console on show.
import type { Scenario, Trial } from '../../emulator/search/trial.ts';
import { shellQuote } from '../../ground/shell-quote.ts';

/** The directories as they were typed. */
export interface MachineFlags {
  C?: string;
  root?: string;
  /** Of a check. */
  step?: number;
}

export function replayCommand({ machine, commands, file }: Scenario, flags: MachineFlags, trial: Trial): string {
  const options = {
    '-C': flags.C,
    '--root': flags.root,
    '--smp': machine.cpus,
    '--mem': machine.memory && `${machine.memory >> 20}M`,
    '--append': machine.commandLine,
    '--seed': 'seed' in trial ? trial.seed : machine.seed,
    '--fail-nth': 'failNth' in trial ? trial.failNth : undefined,
    '--fail-call': 'failCall' in trial ? trial.failCall : undefined,
  };
  const words = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [name, String(value)]));
  const source = file === undefined ? ['-c', commands] : [file.replace(/^-/, './-')];
  const step = flags.step === undefined ? [] : ['--step', String(flags.step)];
  return ['tkemu', ...words, ...step, ...source].map(shellQuote).join(' ');
}
