// The step that compiles a device tree. The compiler is loaded only when one is stale.
import { join } from 'node:path';
import { shellQuote } from '../../ground/shell-quote.ts';
import { KERNEL_INCLUDE } from '../compile/kernel-paths.ts';
import type { DeviceTree } from '../plan/plan.ts';
import type { Session } from './session.ts';

export function compileDeviceTreeStep(
  session: Session,
  { path, source, hasSymbols, includePath }: DeviceTree,
): Promise<void> {
  const { engine, context, request } = session;
  const [output, input] = [session.absolute(path), session.absolute(source)];
  const flags = [...(hasSymbols ? ['-@'] : []), ...includePath.flatMap((directory) => ['-i', directory])];
  return engine.run({
    name: output,
    summary: context.summary('DTC', output),
    command: ['dtc', ...flags, '-o', path, source].map(shellQuote).join(' '),
    inputs: [input],
    outputs: [output],
    disposable: true,
    async run() {
      const { compileDeviceTree } = await import('../dtc/compile.ts');
      const files = new Set<string>();
      const { blob, warnings } = compileDeviceTree(input, {
        hasSymbols,
        includePath: [
          ...includePath.map((directory) => session.absolute(directory)),
          join(request.kernelSource, KERNEL_INCLUDE),
        ],
        read(file) {
          files.add(file);
          return engine.disk.read(file);
        },
      });
      return { diagnostics: warnings, reads: { files: [...files] }, files: [[output, blob]] };
    },
  });
}
