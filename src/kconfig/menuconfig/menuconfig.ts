// The `menuconfig` target: takes over the terminal, runs the editor, and asks before anything is lost.
import { existsSync } from 'node:fs';
import { fail } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import type { Draft } from '../draft.ts';
import type { Project } from '../project.ts';
import { askYesOrNo } from './dialogs.ts';
import { Editor } from './editor.ts';
import { Screen, THEMES, type Theme } from './screen.ts';
import { Terminal } from './terminal.ts';

type Ending = 'unchanged' | 'saved' | 'discarded';

export async function menuconfig(draft: Draft): Promise<void> {
  const { project } = draft;
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    fail('menuconfig needs a terminal', { fix: "in a script, use 'tkconfig set NAME=VALUE'" });
  }
  const theme = themeOf(project);
  draft.readCurrent();
  const unfolded = project.variable('MENUCONFIG_MODE')?.toLowerCase() === 'single_menu' ? new Set<never>() : undefined;
  const terminal = new Terminal(process.stdin, process.stdout);
  const screen = new Screen(terminal, theme, `${project.configName} - ${project.model.title}`);
  const editor = new Editor(draft, screen, { showsHidden: false, unfolded });
  const ending = await edit(draft, editor, screen).finally(() => terminal.close());
  if (ending === 'discarded') return project.output.print('Your configuration changes were NOT saved.\n');
  project.announce(
    ending === 'saved' ? `configuration written to ${editor.fileName}` : `No change to ${editor.fileName}`,
  );
  draft.reportUnmetDependencies();
}

async function edit(draft: Draft, editor: Editor, screen: Screen): Promise<Ending> {
  for (;;) {
    await editor.browse(draft.project.menus.root);
    screen.isInterrupted = false;
    if (existsSync(editor.path) && readText(editor.path) === draft.text) return 'unchanged';
    const wantsToSave = await askYesOrNo(
      screen,
      'Do you wish to save your new configuration?',
      'Esc Esc goes back to the menus.',
    );
    if (wantsToSave === false || screen.isInterrupted) return 'discarded';
    if (wantsToSave && (await editor.attempt(() => void draft.write(editor.path)))) return 'saved';
  }
}

function themeOf(project: Project): Theme {
  const name = project.variable('MENUCONFIG_COLOR') || (project.variable('NO_COLOR') ? 'mono' : 'bluetitle');
  const theme = Object.entries(THEMES).find(([known]) => known === name)?.[1];
  return (
    theme ??
    fail(`there is no colour theme '${name}'`, { fix: `set MENUCONFIG_COLOR to ${Object.keys(THEMES).join(', ')}` })
  );
}
