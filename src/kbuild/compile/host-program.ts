// `hostprogs`: programs that run during the build, on Node. They may import anything, and are not type-checked, since
// Node's own types are no dependency of tkbuild.
import { resolve } from 'node:path';
import { error } from '../../ground/diagnostic.ts';
import { isBuildFailure } from './bundle.ts';
import type { CompilerSetup, StepResult } from './contract.ts';
import { runEsbuild } from './esbuild-service.ts';
import { parseFlags } from './flags.ts';

export interface HostProgramResult extends StepResult {
  /** An executable script, unless there were errors. */
  program?: string;
}

export async function compileHostProgram(
  source: string,
  flags: readonly string[],
  { disk, sourceRoot, outputRoot }: CompilerSetup,
): Promise<HostProgramResult> {
  const { defines, includePath } = parseFlags(flags, outputRoot);
  try {
    const { outputFiles, metafile } = await runEsbuild({
      absWorkingDir: sourceRoot,
      stdin: { contents: `import ${JSON.stringify(source)}`, resolveDir: sourceRoot },
      define: Object.fromEntries([...defines].map(([name, value]) => [name, JSON.stringify(value)])),
      nodePaths: includePath,
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      tsconfigRaw: {},
      minifyWhitespace: true,
      metafile: true,
      logLevel: 'silent',
    });
    const inputs = Object.keys(metafile.inputs).map((input) => resolve(sourceRoot, input));
    const files = inputs.filter((path) => disk.read(path));
    return { program: script(outputFiles[0]?.text ?? ''), diagnostics: [], reads: { files, config: [] } };
  } catch (thrown) {
    if (!isBuildFailure(thrown)) throw thrown;
    const diagnostics = thrown.errors.map(({ text, location: at }) => {
      const file = resolve(sourceRoot, at?.file ?? source);
      return error(text, { location: at ? { ...at, file, column: at.column + 1 } : { file } });
    });
    return { diagnostics, reads: { files: [source], config: [] } };
  }
}

/** The file has no extension, so the nearest package.json decides how Node reads it. This runs either way. */
function script(module: string): string {
  const requireForPackages = 'globalThis.require=process.getBuiltinModule("module").createRequire(process.argv[1]);';
  const code = JSON.stringify(`${requireForPackages}${module}//# sourceURL=hostprog`);
  return `#!/usr/bin/env node\nimport('data:text/javascript,' + encodeURIComponent(${code}));\n`;
}
