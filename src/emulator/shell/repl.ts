// Reads commands a line at a time, and carries on whatever becomes of them. On a terminal there is a prompt, history,
// completion and Ctrl-C; from a pipe there is only the output.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface, type Interface } from 'node:readline/promises';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { readText } from '../../ground/text.ts';
import { CommandReader, pipedLines } from './command-reader.ts';
import type { Shell } from './shell.ts';

const HISTORY_LINES = 1000;
const ERASE_LINE = '\r\x1b[J';

export interface Terminal {
  /** The sandbox, where the history is kept. */
  root: string;
  /** Whether the last output ended with a newline. The prompt would wipe out a line that did not. */
  output: { isAtLineStart: boolean };
}

/** Something that uses the shell between two of the user's commands. */
export type Interjection = () => Promise<void>;

/** Returns whether every line could be parsed. No line is read until the first interjection is over. */
export async function repl(
  shell: Shell,
  { root, output }: Terminal,
  interjections?: AsyncGenerator<Interjection>,
): Promise<boolean> {
  await (await interjections?.next())?.value?.();
  if (shell.hasExited || shell.machine.panicked) return true;
  const editor = process.stdin.isTTY ? lineEditor(shell, root) : undefined;
  const reader = new CommandReader(shell);
  const prompt = (): void => {
    if (!output.isAtLineStart) process.stderr.write('\n');
    output.isAtLineStart = true;
    const { directory } = shell.place;
    editor?.setPrompt(reader.isWaitingForMore ? '> ' : `tkemu${directory ? `:${directory}` : ''}# `);
    editor?.prompt(true);
  };
  editor?.on('SIGINT', () => {
    editor.write(null, { ctrl: true, name: 'e' });
    process.stderr.write('^C\n');
    editor.write(null, { ctrl: true, name: 'u' });
    if (reader.isRunning) return shell.interrupt();
    reader.discard();
    prompt();
  });

  let isOver = false;
  const takeTurn = async (action: () => Promise<void>): Promise<void> => {
    await reader.inTurn(async () => {
      if (!isOver) await action();
    });
    isOver ||= shell.hasExited || shell.machine.panicked;
    if (isOver) editor?.close();
    else if (editor) prompt();
  };
  const interject = async (): Promise<void> => {
    for await (const interjection of interjections ?? []) {
      await takeTurn(() => {
        if (editor) process.stderr.write(ERASE_LINE);
        return interjection();
      });
    }
  };

  if (editor) prompt();
  void interject();
  for await (const line of editor ?? pipedLines()) {
    editor?.setPrompt('');
    await takeTurn(() => reader.take(line));
    if (isOver) break;
  }
  isOver = true;
  if (editor && !shell.hasExited && !shell.machine.panicked) process.stderr.write('exit\n');
  editor?.close();
  return reader.finish();
}

function lineEditor(shell: Shell, root: string): Interface {
  const historyFile = join(root, 'root/.sh_history');
  const editor = createInterface({
    input: process.stdin,
    output: process.stderr,
    terminal: true,
    completer: (line) => shell.complete(line),
    history: ignoringErrors(() => readText(historyFile)?.split('\n').filter(Boolean).reverse()),
    historySize: HISTORY_LINES,
    removeHistoryDuplicates: true,
  });
  return editor.on('history', (history) => {
    if (existsSync(root)) ignoringErrors(() => writeAtomically(historyFile, `${history.toReversed().join('\n')}\n`));
  });
}

/** A sandbox that cannot be read or written only costs the history. */
function ignoringErrors<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}
