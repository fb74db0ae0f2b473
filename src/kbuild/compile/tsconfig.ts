// The type checker's settings. Builds and editors use the same ones.
import { join, relative } from 'node:path';
import { CONFIG_DECLARATIONS, INSTALLED_HEADERS, KERNEL_INCLUDE } from './kernel-paths.ts';

export const COMPILER_OPTIONS = {
  target: 'es2023',
  lib: ['es2023'],
  module: 'preserve',
  moduleResolution: 'bundler',
  moduleDetection: 'force',
  types: [],
  strict: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

/** The text of a tsconfig.json for a module's directory, with which an editor finds `linux/...` and `CONFIG_...`. */
export function editorConfig(moduleDirectory: string, kernelBuild: string): string {
  const inBuild = (...parts: string[]): string =>
    `./${relative(moduleDirectory, join(kernelBuild, ...parts))}`.replace('./../', '../');
  const config = {
    compilerOptions: { ...COMPILER_OPTIONS, paths: { '*': [inBuild(INSTALLED_HEADERS, KERNEL_INCLUDE, '*')] } },
    include: [
      '**/*.ts',
      // An editor offers to import only what is in its program.
      inBuild(INSTALLED_HEADERS, KERNEL_INCLUDE, '**/*.ts'),
      inBuild(CONFIG_DECLARATIONS),
    ],
  };
  return `${JSON.stringify(config, null, 2)}\n`;
}
