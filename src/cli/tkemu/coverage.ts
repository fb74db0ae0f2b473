// tkemu --coverage: writes what modules' code has run as lcov's tracefile.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Coverage, lcov } from '../../emulator/coverage/coverage.ts';
import { Recorder } from '../../emulator/coverage/recorder.ts';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { readText } from '../../ground/text.ts';

export interface CoverageFile {
  /** A search adds each of its runs to this. Any other machine takes `probe`. */
  coverage: Coverage;
  probe: Recorder['probe'];
  save(): void;
}

/** `images` are the .ko files that the user has named, near which their sources may be. */
export function startCoverage(file: string, images: readonly string[]): CoverageFile {
  if (file === '') fail('--coverage needs the name of a file');
  const status = statSync(file, { throwIfNoEntry: false });
  if (status && !(status.isFile() && /^(TN:|SF:|$)/.test(readText(file) ?? ''))) {
    const fix = 'name a file to write, as in --coverage lcov.info';
    fail('this is no tracefile, so --coverage will not replace it', { location: { file }, fix });
  }
  if (!statSync(dirname(file), { throwIfNoEntry: false })?.isDirectory())
    fail(`--coverage ${file}: there is no directory ${dirname(file)}`);

  const coverage = new Coverage(images);
  const recorder = new Recorder();
  const warn = (message: string, fix: string): void => printDiagnostic(warning(message, { fix }), 'tkemu');
  const save = (): void => {
    coverage.add(recorder.coverage);
    const files = coverage.files();
    writeAtomically(file, lcov(files.filter(({ path }) => path)));
    for (const module of coverage.stripped)
      warn(`${module} has no source map, so it is not in ${file}`, 'install it without INSTALL_MOD_STRIP');
    for (const { module, file: source } of files.filter(({ path }) => !path))
      warn(`${source} of ${module} was not found, so it is not in ${file}`, "run tkemu in the module's directory");
    if (files.length + coverage.stripped.length === 0)
      warn(`no module was loaded, so ${file} is empty`, 'built-in code is not measured: build it as a module');
  };
  return { coverage, probe: recorder.probe, save };
}
