// Y on a hidden option: what would have to change for it to be on, and whether to go ahead.

import type { Draft } from '../draft.ts';
import { applySettings, findSettings, wish } from '../enable/enable.ts';
import { Ways } from '../enable/ways.ts';
import { formatChanges } from '../files/difference.ts';
import type { Sym } from '../model/model.ts';
import { formatReason } from '../why/reason.ts';
import { askYesOrNo, showText } from './dialogs.ts';
import type { Screen } from './screen.ts';

export async function offerToEnable(
  symbol: Sym,
  text: string | undefined,
  { config, project }: Draft,
  screen: Screen,
): Promise<void> {
  const heading = `Enable ${symbol.name}`;
  const answer = await findSettings(wish(new Ways(config), symbol, text), config, project);
  if (answer.outcome === 'gave up') {
    await showText(screen, heading, 'The search found no way, but there may be one. Its help (?) shows what hides it.');
  } else if (answer.outcome === 'impossible') {
    await showText(screen, heading, formatReason({ text: 'This is impossible:', causes: answer.conflicts }));
  } else if (answer.settings.size > 0) {
    const changes = formatChanges(applySettings(answer.settings, config.copy()));
    const question = `${symbol.name} is hidden. These changes turn it on:\n\n${changes}\nMake them?`;
    if (await askYesOrNo(screen, question, 'Y makes the changes  N or Esc leaves all as it is', heading)) {
      applySettings(answer.settings, config);
    }
  }
}
