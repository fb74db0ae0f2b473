// `tkconfig enable PATH`. A trace says which symbols a Kbuild line reads, but not what it wants of them. So the likely
// values become a goal, and the file is traced again under the answer; whatever is still in the way joins the goal.
import { type Answer, findSettings } from '../../kconfig/enable/enable.ts';
import { ALWAYS, all, any, type Goal, later, NEVER } from '../../kconfig/enable/goal.ts';
import type { Ways } from '../../kconfig/enable/ways.ts';
import { isLogical, MODULE, NO, YES } from '../../kconfig/model/model.ts';
import type { Project } from '../../kconfig/project.ts';
import { applied, type Configuration } from '../../kconfig/values/configuration.ts';
import { type Reason, reason } from '../../kconfig/why/reason.ts';
import type { Mention, SymbolValue } from '../plan/mentions.ts';
import { isOpen, type Step } from '../plan/trace.ts';
import { type BuildPath, HEADER_ADVICE } from './path.ts';

const MAX_ROUNDS = 4;

/** Settings that meet `wishes` and have every one of the files built, each `.ko` as a module. */
export async function findSettingsForPaths(
  paths: readonly BuildPath[],
  wishes: Goal,
  ways: Ways,
  config: Configuration,
  project: Project,
): Promise<Answer> {
  const goals = [wishes];
  let answer = await findSettings(wishes, config, project);
  for (let round = 0; answer.outcome === 'solved'; round++) {
    const trial = applied(answer.settings, config);
    const known = goals.length;
    for (const path of paths) {
      const { linkedInto, routes } = await path.trace(trial);
      if (path.isModule ? linkedInto.includes(path.name) : linkedInto.length > 0) continue;
      const usable = path.isModule ? routes.filter((route) => route.at(-1)?.mentions.some(mayBeModule)) : routes;
      if (usable.length === 0) return { outcome: 'impossible', conflicts: [whyNoRoute(path, routes)] };
      goals.push(any(...usable.map((route) => goalOf(route, path.isModule, ways, project))));
    }
    if (goals.length === known) return answer;
    if (round === MAX_ROUNDS) break;
    answer = await findSettings(all(...goals), config, project);
    // After the first round the goal rests on guesses that have proved wrong, and its failure proves nothing.
    if (answer.outcome === 'impossible' && round > 0) break;
  }
  return answer.outcome === 'impossible' && goals.length <= paths.length + 1 ? answer : { outcome: 'gave up' };
}

function mayBeModule({ list, mode, symbols }: Mention): boolean {
  return list === 'obj' && (mode === 'm' || symbols.length > 0);
}

function whyNoRoute({ name, isHeader }: BuildPath, routes: Step[][]): Reason {
  const mention = routes[0]?.at(-1)?.mentions[0];
  if (!mention) return reason(isHeader ? HEADER_ADVICE : `no Kbuild file names ${name}`);
  const { entry, list, location } = mention;
  const fate = list === 'obj' || list === 'lib' ? 'can only be built in' : `is a part of ${list}.o`;
  return reason(`${entry} ${fate}, so it is never a module of its own`, location);
}

function goalOf(route: Step[], asModule: boolean, ways: Ways, project: Project): Goal {
  const symbolOf = ({ name }: SymbolValue) => project.model.word(project.withoutPrefix(name));
  const on = (symbol: SymbolValue): Goal => ways.atLeast(symbolOf(symbol), MODULE);
  const kept = (symbol: SymbolValue): Goal =>
    !isLogical(symbolOf(symbol)) ? ALWAYS : symbol.value ? on(symbol) : ways.atMost(symbolOf(symbol), NO);
  const changed = (symbol: SymbolValue): Goal => {
    if (!symbol.value) return on(symbol);
    const option = symbolOf(symbol);
    if (!isLogical(option)) return NEVER;
    const off = ways.atMost(option, NO);
    return symbol.value === 'm' ? any(ways.atLeast(option, YES), off) : any(off, later(1, ways.equal(option, 'm')));
  };

  const ofMention = ({ guards, symbols, mode }: Mention): Goal => {
    const conditionals = guards.map((guard) =>
      guard.passed ? all(...guard.symbols.map(kept)) : any(...guard.symbols.map(changed)),
    );
    const off = symbols.filter(({ value }) => !value);
    // If every line on the way counts and the file is still not linked, a directory was entered as a module.
    const builtIn =
      isOpen(route) && !asModule
        ? symbols.filter(({ value }) => value === 'm').map((symbol) => ways.atLeast(symbolOf(symbol), YES))
        : [];
    const line = mode === '' || mode === 'n' ? any(...(off.length > 0 ? off.map(on) : symbols.map(changed))) : ALWAYS;
    return all(...conditionals, ...symbols.filter(({ value }) => value && line === ALWAYS).map(kept), line, ...builtIn);
  };
  const modular = ({ mode, symbols }: Mention): Goal => {
    const atM = (symbol: SymbolValue) => ways.equal(symbolOf(symbol), 'm');
    return mode === 'm' ? all(...symbols.filter(({ value }) => value === 'm').map(atM)) : any(...symbols.map(atM));
  };
  const ofStep = (step: Step): Goal =>
    asModule && step === route.at(-1)
      ? any(...step.mentions.filter(mayBeModule).map((mention) => all(modular(mention), ofMention(mention))))
      : any(...step.mentions.map(ofMention));
  return all(...route.map(ofStep));
}
