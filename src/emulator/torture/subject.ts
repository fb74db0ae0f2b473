// What is tortured: the modules that are loaded together, and how a script gets them loaded.
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { BuiltModules } from '../kmod/built-modules.ts';
import type { Scenario } from '../search/trial.ts';
import { parseScript } from '../shell/parser.ts';
import { commandsOf, type Frame, type Script } from './script.ts';
import { type Survey, survey } from './survey.ts';

export interface Subject {
  /** Those of the user's files. The frame also loads what they need from the sandbox. */
  names: string[];
  frame: Frame;
  /** The machine without these modules, and with them. */
  bare: Survey;
  loaded: Survey;
}

export const PLAIN: Script = { parameters: [], jobs: [], unloads: false, seed: 1 };

/** All the modules at once if they get on, as a driver and its simulated device must. Otherwise each with what it needs. */
export async function subjectsOf(scenario: Scenario, modules: BuiltModules): Promise<Subject[]> {
  const names = [...modules.byName.keys()];
  const together = await prepare(scenario, modules, names);
  const getOn = missingFrom(together).length === 0 && !together.loaded.hasReported;
  const subjects: Subject[] = [];
  if (getOn || names.length === 1 || scenario.commands) subjects.push(together);
  else for (const name of names) subjects.push(await prepare(scenario, modules, [name]));

  for (const subject of subjects) {
    const [missing] = missingFrom(subject);
    const { hasReported, hasFailed, complaints } = subject.loaded;
    if (hasReported || !(missing || hasFailed)) continue;
    const notes = complaints
      .trimEnd()
      .split('\n')
      .slice(-4)
      .map((message) => ({ message: message.trim() }));
    const file = missing && modules.byName.get(missing)?.path;
    if (!file) fail('the commands that set the modules up fail', { notes });
    const fix = `if it needs parameters or setting up, give the commands: -c ${shellQuote(`insmod ${file} NAME=VALUE`)}`;
    fail('it does not load, so it cannot be tortured', { location: { file }, notes, fix });
  }
  return subjects;
}

function missingFrom({ names, loaded }: Subject): string[] {
  return names.filter((name) => !loaded.modules.includes(name));
}

/** The user's commands may load the modules, or prepare for them, or expect them. They go first unless they then fail. */
async function prepare(scenario: Scenario, modules: BuiltModules, names: string[]): Promise<Subject> {
  const run = (commands: string): Promise<Survey> => survey({ ...scenario, commands });
  const order = modules.loadOrder(names);
  const setup = setupOf(scenario);
  const alone = setup === undefined ? undefined : await run(setup);
  const goesFirst = alone && (!alone.hasFailed || alone.modules.some((name) => names.includes(name)));
  const frame: Frame = {
    ...(goesFirst ? { before: setup } : { after: setup }),
    loads: order
      .filter((name) => !(goesFirst && alone.modules.includes(name)))
      .map((name) => ({ name, command: modules.loadCommand(name) })),
    unloads: order.filter((name) => modules.byName.has(name)).reverse(),
  };
  const others = order.filter((name) => !modules.byName.has(name));
  const bare = await run(others.map((name) => modules.loadCommand(name)).join('\n'));
  return { names: frame.unloads.toReversed(), frame, bare, loaded: await run(commandsOf(frame, PLAIN)) };
}

/** As one command that others can follow on the same line. */
function setupOf({ commands, file }: Scenario): string | undefined {
  if (parseScript(commands, file).length === 0) return undefined;
  if (file !== undefined) return `source ${shellQuote(file.replace(/^-/, './-'))}`;
  return /[\n#]|[;&\s]$/.test(commands) ? `eval ${shellQuote(commands)}` : commands;
}
