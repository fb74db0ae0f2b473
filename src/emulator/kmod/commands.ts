// modprobe.d's `install` and `remove` commands. They run in the emulator's shell, never on the host.
import { DiagnosticError } from '../../ground/diagnostic.ts';
import type { Call } from '../shell/command.ts';

/** Returns whether it succeeded, having said so if not. One that the shell cannot parse fails. */
export async function runCommand(kind: 'install' | 'remove', name: string, text: string, call: Call): Promise<boolean> {
  const outcome = await call.shell.subshell(text, { MODPROBE_MODULE: name }).then(
    (status) => status !== 0 && `retcode ${status}`,
    (thrown) => {
      if (thrown instanceof DiagnosticError) return thrown.diagnostics[0]?.message;
      throw thrown;
    },
  );
  if (outcome) call.warn(`modprobe: ERROR: Error running ${kind} command '${text}' for module ${name}: ${outcome}\n`);
  return !outcome;
}
