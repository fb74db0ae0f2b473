import { error, fail } from '../../ground/diagnostic.ts';
import { unreadKconfig } from '../../kbuild/plan/unread-kconfig.ts';
import type { Draft } from '../../kconfig/draft.ts';
import { type Answer, applySettings, type Failure, findSettings, wish } from '../../kconfig/enable/enable.ts';
import { all, type Goal } from '../../kconfig/enable/goal.ts';
import { Ways } from '../../kconfig/enable/ways.ts';
import { expectedValue, requestText } from '../../kconfig/files/apply.ts';
import { formatChanges } from '../../kconfig/files/difference.ts';
import type { Sym } from '../../kconfig/model/model.ts';
import { formatReason, reason } from '../../kconfig/why/reason.ts';
import { DRY_RUN, save } from './commit.ts';
import { type Flags, print, printJson, report, type Subcommand } from './invocation.ts';
import { assignmentOf } from './set.ts';
import { findOption, isPath } from './subjects.ts';

export const enable: Subcommand = {
  name: 'enable',
  declare: (command) =>
    command
      .description('change whatever has to change for options to take these values, or for files to be built')
      .argument('<SYMBOL[=VALUE]|PATH...>', 'with no value, an option is turned on')
      .option(...DRY_RUN)
      .option('--json', 'print the outcome as an object'),

  run: (words, flags, invocation) => invocation.edit(words, flags, (draft) => enableIn(draft, words, flags)),
};

async function enableIn(draft: Draft, words: string[], flags: Flags): Promise<boolean> {
  const { project, config } = draft;
  const ways = new Ways(config);
  const wishes = words.filter((word) => !isPath(word)).map((word) => wishOf(word, ways, draft));
  if (!wishes.every((goal) => goal !== undefined)) {
    if (flags.json) printJson({ outcome: 'unknown symbol' });
    return false;
  }
  const answer = words.some(isPath)
    ? await solveWithPaths(words.filter(isPath), all(...wishes), ways, draft)
    : await findSettings(all(...wishes), config, project);
  if (answer.outcome === 'solved') commitSettings(answer.settings, draft, flags);
  else if (flags.json) printJson(answer);
  else reportFailure(words.join(' '), answer);
  return answer.outcome === 'solved';
}

async function solveWithPaths(words: string[], wishes: Goal, ways: Ways, draft: Draft): Promise<Answer> {
  const { project, config } = draft;
  const { BuildPath } = await import('../../kbuild/why/path.ts');
  const { findSettingsForPaths } = await import('../../kbuild/why/enable-path.ts');
  const paths = await Promise.all(words.map((word) => BuildPath.find(word, project, config)));
  const answer = await findSettingsForPaths(paths, wishes, ways, config, project);
  if (answer.outcome !== 'impossible' || project.tree.variables.M) return answer;
  const notes = paths.flatMap(({ root }) => (root === project.tree.source ? [] : unreadKconfig(root)));
  return {
    ...answer,
    conflicts: [...answer.conflicts, ...notes.map(({ message, location }) => reason(message, location))],
  };
}

function wishOf(word: string, ways: Ways, { project }: Draft): Goal | undefined {
  const symbol = findOption(word.split('=')[0] ?? '', project);
  if (!symbol || !word.includes('=')) return symbol && wish(ways, symbol);
  const { value } = assignmentOf(word, project);
  const text = requestText(symbol, value);
  if (text === undefined) fail(`symbol value '${value}' invalid for ${symbol.name}`, { fix: expectedValue(symbol) });
  return wish(ways, symbol, text);
}

/** Makes the settings, writes .config, and prints them and what else changed. */
function commitSettings(settings: ReadonlyMap<Sym, string>, draft: Draft, { dryRun, json }: Flags): void {
  const changes = applySettings(settings, draft.config);
  const { changes: written, isFirst } = save(draft, dryRun);
  const sideEffects = isFirst ? [] : written.filter(({ name }) => !changes.some((change) => change.name === name));
  if (json) printJson({ outcome: 'solved', changes, sideEffects, written: !dryRun });
  else if (changes.length + sideEffects.length === 0) print('Nothing has to change.\n');
  else {
    // An option that merely shows, or stops showing, while staying off is no news.
    const news = sideEffects.filter(({ before = 'n', after = 'n' }) => before !== after);
    print(`Changes:\n${formatChanges(changes)}${news.length > 0 ? `Side effects:\n${formatChanges(news)}` : ''}`);
  }
}

export function reportFailure(subject: string, answer: Failure): void {
  if (answer.outcome === 'impossible') {
    report(error(formatReason({ text: `${subject} is impossible`, causes: answer.conflicts }).trimEnd()));
  } else {
    const fix = "'tkconfig why' shows what is in the way: enable that first, or ask for less at once";
    report(error(`gave up on ${subject}: the search found no way, but there may be one`, { fix }));
  }
}
