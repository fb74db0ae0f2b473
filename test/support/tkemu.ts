// tkemu's command line, run in this process: a kernel is then compiled once for a whole test file.
import { vi } from 'vitest';
import { main } from '../../src/cli/tkemu.ts';

/** Takes a line that starts with `tkemu`, and whose only quotes are single ones around whole words. */
export async function tkemuHere(line, ...more) {
  const [, ...args] = line.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ''));
  const written = { stdout: '', stderr: '' };
  const spies = Object.keys(written).flatMap((name) => [
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      written[name] += text;
      return true;
    }),
    vi.spyOn(process[name], 'on').mockReturnThis(),
  ]);
  spies.push(vi.spyOn(console, 'log').mockImplementation((text) => process.stdout.write(`${text}\n`)));
  try {
    return { status: await main([...more, ...args]), ...written };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
