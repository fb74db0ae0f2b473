// Warnings that the kernel being booted is not configured as its user may think.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { KernelImage } from '../../emulator/machine/machine.ts';
import { gunzip } from '../../emulator/shell/gunzip.ts';
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { decodeText, MAX_TEXT_BYTES, readText } from '../../ground/text.ts';

/** What a search cannot see without each. */
const CHECKERS = {
  DEBUG_KMEMLEAK: 'leaks',
  KASAN: 'uses after free',
  KMSAN: 'uses of uninitialised memory',
  PROVE_RAW_LOCK_NESTING: 'spinlocks inside raw spinlocks',
  DEBUG_REFERENCES: 'references that are never put',
  DEBUG_CALLBACK_RESULTS: 'callbacks that return a positive errno',
  DEBUG_COMPLETIONS: 'stale completions',
  FORTIFY_SOURCE: 'overruns of array fields',
  DEBUG_OBJECTS: 'misused timers and work items',
  PROVE_LOCKING: 'possible deadlocks',
  DEBUG_ATOMIC_SLEEP: 'calls that may sleep in atomic context',
  KCSAN: 'data races',
  DEBUG_SHIRQ: 'shared interrupts that come early or late',
  UBSAN: 'arithmetic that goes wrong',
  PREEMPT: 'races between two awaits',
};

export function warnOfMissingCheckers(image: KernelImage): void {
  const diagnostic = missingCheckers(image);
  if (diagnostic) printDiagnostic(diagnostic, 'tkemu');
}

/** A check that passed without them would mean too little. */
export function requireCheckers(image: KernelImage): void {
  const diagnostic = missingCheckers(image);
  if (diagnostic) fail(diagnostic.message, { fix: diagnostic.fix });
}

function missingCheckers(image: KernelImage): Diagnostic | undefined {
  const settings = builtSettings(image);
  const missing = Object.entries(CHECKERS).filter(([name]) => !settings.includes(`CONFIG_${name}=y`));
  if (missing.length === 0) return undefined;
  const blindSpots = missing.map(([name, finds]) => `${finds} (CONFIG_${name})`).join(', ');
  const fix = 'search on a kernel built from defconfig, which has every checker';
  return warning(`this kernel does not check for ${blindSpots}`, { fix });
}

export function wantsInstrumentation(image: KernelImage): boolean {
  return builtSettings(image).includes('CONFIG_INSTRUMENT_MODULES=y');
}

export function warnIfReconfigured(image: KernelImage): void {
  const directory = dirname(image.path);
  const file = join(directory, '.config');
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changedAt <= statSync(image.path).mtimeMs) return;
  if (settingsIn(readText(file) ?? '').join() === builtSettings(image).join()) return;
  const fix = `run: tkbuild -C ${shellQuote(displayPath(directory))} all modules_install`;
  printDiagnostic(warning('it has changed since the kernel was built', { location: { file }, fix }), 'tkemu');
}

function builtSettings({ file: { config }, path }: KernelImage): string[] {
  return config ? settingsIn(decodeText(gunzip(config, path, MAX_TEXT_BYTES))) : [];
}

function settingsIn(config: string): string[] {
  return (config.match(/^CONFIG_.*/gm) ?? []).sort();
}
