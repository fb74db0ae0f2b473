// tkemu --trace: records a session, and writes it out at the end.
import { statSync } from 'node:fs';
import { MOST_EVENTS, TraceRecorder } from '../../emulator/machine/trace.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';

export function startTrace(file: string): { tracer: TraceRecorder; save(): void } {
  if (file === '') fail('--trace needs the name of a file');
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    fail(`--trace ${file}: this is not a regular file`);
  const tracer = new TraceRecorder();
  const save = (): void => {
    writeAtomically(file, tracer.finish());
    if (!tracer.isCutShort) return;
    printDiagnostic(warning(`the trace holds only the first ${MOST_EVENTS} events`, { location: { file } }), 'tkemu');
  };
  return { tracer, save };
}
