// Answers every open question at once, for the all*config targets and randconfig; and rewrites answers, for mod2yesconfig and its kin.
import { fail, type Report, warning } from '../../ground/diagnostic.ts';
import { type Choice, hasPrompt, isLogical, type Sym } from '../model/model.ts';
import type { Configuration } from './configuration.ts';

type Answer = 'n' | 'm' | 'y';

/** In percent. */
interface Odds {
  boolYes: number;
  tristateYes: number;
  tristateModule: number;
}

export function answerAll(config: Configuration, answer: Answer): void {
  for (const symbol of openQuestions(config)) {
    config.set(symbol, answer === 'n' && symbol.isOnInAllnoconfig ? 'y' : answer);
  }
  for (const choice of openModes(config)) {
    if (choice.mode && (answer !== 'n' || choice.isOptional)) config.set(choice.mode, answer);
    if (answer === 'm' && choice.type === 'tristate') answerMembers(config, choice, () => 'm');
  }
}

export function answerAtRandom(config: Configuration, seed: number, odds: Odds): void {
  const random = randomNumbers(seed);
  const draw = (symbol: Sym): Answer => {
    const percent = random() * 100;
    if (symbol.type === 'bool') return percent < odds.boolYes ? 'y' : 'n';
    return percent < odds.tristateYes ? 'y' : percent < odds.tristateYes + odds.tristateModule ? 'm' : 'n';
  };
  for (const symbol of openQuestions(config)) config.set(symbol, draw(symbol));
  const modes = new Map(openModes(config).map((choice) => [choice, draw(choice)]));
  for (const choice of config.model.choices) {
    const mode = modes.get(choice);
    if (mode === 'n' && choice.isOptional) continue;
    if (mode && mode !== 'y' && choice.type === 'tristate')
      answerMembers(config, choice, () => (random() < 0.5 ? 'm' : 'n'));
    else shuffleMembers(config, choice, random);
  }
}

/** Changes the request of every tristate that asked for `from`. */
export function rewriteAnswers(config: Configuration, from: Answer, to: Answer): void {
  if (!config.modulesEnabled) return;
  const symbols = config.model.options.filter(
    (symbol) => symbol.type === 'tristate' && config.request(symbol)?.text === from,
  );
  for (const symbol of symbols) config.set(symbol, to);
}

/** `KCONFIG_PROBABILITY`: `N`, `N:M` or `N:M:L`. */
export function parseOdds(setting: string | undefined, report: Report): Odds {
  if (!setting) return { boolYes: 50, tristateYes: 33, tristateModule: 33 };
  const isWellFormed = /^\d+(:\d+){0,2}$/.test(setting);
  const numbers = setting.split(':', 3).map((field) => Number.parseInt(field, 10) || 0);
  const [first = 0, second = 0, third = 0] = numbers;
  const half = Math.floor(first / 2);
  // A lone number with something after it counts as the first of three.
  const count = !isWellFormed && /^\s*[+-]?\d+[^\d:]/.test(setting) ? 3 : numbers.length;
  const [boolYes, tristateYes, tristateModule] =
    count === 1 ? [first, half, first - half] : count === 2 ? [first + second, first, second] : [first, second, third];
  if (numbers.some((number) => number < 0 || number > 100) || tristateYes + tristateModule > 100) {
    fail(`KCONFIG_PROBABILITY: '${setting}' is out of range`, {
      fix: 'keep each number, and the sum of the last two, from 0 to 100',
    });
  }
  if (!isWellFormed)
    report(warning('KCONFIG_PROBABILITY has malformed format', { fix: 'write N, N:M or N:M:L, in percent' }));
  return { boolYes, tristateYes, tristateModule };
}

function openQuestions(config: Configuration): Sym[] {
  return config.model.options.filter(
    (symbol) => isLogical(symbol) && hasPrompt(symbol) && !symbol.choice && !config.request(symbol),
  );
}

function openModes(config: Configuration): Choice[] {
  return config.model.choices.filter(({ mode }) => mode && !config.request(mode));
}

function answerMembers(config: Configuration, choice: Choice, answer: () => Answer): void {
  for (const member of choice.members)
    if (member.type === 'tristate' && !config.request(member)) config.set(member, answer());
}

/** Asks for every member, in a random order: whichever of them turn out to be visible, each is as likely to win. */
function shuffleMembers(config: Configuration, { members }: Choice, random: () => number): void {
  const chosen = members.filter((member) => config.request(member)?.text === 'y');
  const open = members.filter((member) => !config.request(member)).map((member) => ({ member, rank: random() }));
  for (const { member } of open.sort((a, b) => a.rank - b.rank)) config.set(member, 'y');
  for (const member of chosen) config.set(member, 'y', config.request(member)?.location);
}

/** Numbers from 0 up to 1: a counter, scrambled by MurmurHash3's finishing step. */
function randomNumbers(seed: number): () => number {
  const scramble = (word: number) => {
    const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  };
  let counter = scramble(seed);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return scramble(counter) / 2 ** 32;
  };
}
