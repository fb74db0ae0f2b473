import { writeModuleFile } from '../../src/formats/module-file.ts';
import { formatDiagnostic } from '../../src/ground/format-diagnostic.ts';
import { modpost } from '../../src/kbuild/modpost/modpost.ts';
import { vmlinuxFiles } from '../../src/kbuild/modpost/vmlinux.ts';
import { described } from './describe.ts';

export const RELEASE = '6.12.0-test';

export const functionOf = (parameters) => described(`export declare function f(${parameters}): void;`);
const PLAIN = functionOf('');

/** The linker's facts about an image. An export or a use is a name, or the fields that differ from a plain one's. */
export function image(name, { exports = [], uses = [], info = {} } = {}) {
  const at = { file: `${name}.ts`, line: 7 };
  const fields = (symbol) => (typeof symbol === 'string' ? { name: symbol } : symbol);
  const modname = name.split('/').at(-1).replaceAll('-', '_');
  return {
    name,
    exports: exports.map((symbol) => ({ gplOnly: false, namespace: '', description: PLAIN, at, ...fields(symbol) })),
    undefinedSymbols: uses.map((symbol) => ({ at, ...fields(symbol) })),
    lookups: [],
    unsetMacros: [],
    headerVariables: [],
    modinfo: Object.entries({ ...(name !== 'vmlinux' && { license: 'GPL' }), ...info }).flatMap(([tag, values]) =>
      [values].flat().map((value) => ({ tag, value, modname, at })),
    ),
    sourceHash: '0123456789abcdef0123456789abcdef',
  };
}

export const VMLINUX = image('vmlinux', { exports: ['module_layout', 'printk'], uses: ['host'] });

/** Runs modpost on a disk that holds `files`. `text` is what the user would see. */
export function runModpost(images, { files = {}, ...options } = {}) {
  const disk = { read: (path) => (path in files ? Buffer.from(files[path]) : undefined) };
  const result = modpost(images, {
    disk,
    sourceRoot: '/m',
    config: { CONFIG_MODVERSIONS: true },
    release: RELEASE,
    ...options,
  });
  return { ...result, text: result.diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, 'tkbuild')).join('') };
}

/** The files that a build of these images leaves, by name. */
export function outputsOf(images, options) {
  const { text, symvers, symtypes, metadata } = runModpost(images, options);
  if (text.includes('ERROR')) throw new Error(text);
  const body = { code: '() => ({})', sourceMap: '{"version":3}' };
  const files = [...metadata].flatMap(([name, each]) =>
    name === 'vmlinux'
      ? [...vmlinuxFiles(each, body, Buffer.from('CONFIG_X=y\n'))]
      : [[`${name}.ko`, writeModuleFile(each, body)]],
  );
  return { ...Object.fromEntries(files), 'Module.symvers': symvers, 'Module.symtypes': symtypes };
}

/** modpost's options for an `M=` build against a kernel of these images. */
export function against(images, files = {}) {
  const outputs = outputsOf(images);
  return {
    kernelSymvers: '/k/Module.symvers',
    files: {
      '/k/Module.symvers': outputs['Module.symvers'],
      '/k/Module.symtypes': outputs['Module.symtypes'],
      ...files,
    },
  };
}
