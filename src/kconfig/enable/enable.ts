// The solver as its users meet it: wishes in, and settings or the reasons against them out.
import type { Change } from '../files/difference.ts';
import { configValue } from '../files/dot-config.ts';
import { isLogical, MODULE, type Sym } from '../model/model.ts';
import type { Project } from '../project.ts';
import type { Configuration } from '../values/configuration.ts';
import type { Request } from '../values/verdict.ts';
import { type Reason, reason } from '../why/reason.ts';
import { conflicts } from './conflict.ts';
import { all, type Goal, holds } from './goal.ts';
import { solve } from './solve.ts';
import { Ways } from './ways.ts';

export type Failure = { outcome: 'impossible'; conflicts: Reason[] } | { outcome: 'gave up' };
export type Answer = { outcome: 'solved'; settings: Map<Sym, string> } | Failure;

/** With no value, a bool or a tristate is to be on: y if that needs no further change, else m. */
export function wish(ways: Ways, symbol: Sym, text?: string): Goal {
  if (text !== undefined) return ways.equal(symbol, text);
  return isLogical(symbol) ? ways.atLeast(symbol, MODULE) : ways.visible(symbol);
}

export async function findSettings(goal: Goal, config: Configuration, project: Project): Promise<Answer> {
  const result = solve(goal, config);
  if (result.kind === 'solved') return { outcome: 'solved', settings: result.settings };
  const { imply, choices, outOfRange } = config.model.dialect;
  // The search knows only these rules well enough to prove a thing.
  const isProven =
    result.kind === 'impossible' && imply === 'limited' && choices === 'ranked' && outOfRange === 'clamped';
  const exact = isProven ? 'impossible' : await (await import('./exact.ts')).solveExactly(goal, config);
  if (exact === 'gave up') return { outcome: 'gave up' };
  if (exact !== 'impossible') return { outcome: 'solved', settings: exact };
  const vague = [reason("each way to it runs into a conflict further on; 'tkconfig why' shows where they start")];
  return {
    outcome: 'impossible',
    conflicts: result.kind === 'impossible' ? conflicts(goal, result.estimate, config, project) : vague,
  };
}

/** Changes the configuration so that these requests hold; or, if not all can, as many as can in order. Returns the rest. */
export async function solveRequests(
  requests: ReadonlyMap<Sym, Request>,
  config: Configuration,
  project: Project,
): Promise<Map<Sym, Failure>> {
  const ways = new Ways(config);
  const goals = new Map([...requests].map(([symbol, { text }]) => [symbol, ways.equal(symbol, text)]));
  const failures = new Map<Sym, Failure>();
  const attempt = async (wanted: Goal[]): Promise<Answer> => {
    const answer = await findSettings(all(...wanted), config, project);
    if (answer.outcome === 'solved') applySettings(answer.settings, config);
    return answer;
  };
  if ((await attempt([...goals.values()])).outcome === 'solved') return failures;
  const kept = [...goals.values()].filter((goal) => holds(goal, config));
  for (const [symbol, goal] of goals) {
    const answer = holds(goal, config) ? undefined : await attempt([...kept, goal]);
    if (!answer || answer.outcome === 'solved') kept.push(goal);
    else failures.set(symbol, answer);
  }
  return failures;
}

/** Makes the settings, and returns each with the value that it had before and the one that it really takes. */
export function applySettings(settings: ReadonlyMap<Sym, string>, config: Configuration): Change[] {
  const before = [...settings.keys()].map((symbol) => [symbol, config.verdict(symbol).text] as const);
  for (const [symbol, text] of settings) config.set(symbol, text);
  return before.map(([symbol, text]) => ({
    name: symbol.name,
    before: configValue(symbol, text),
    after: configValue(symbol, config.verdict(symbol).text),
  }));
}
