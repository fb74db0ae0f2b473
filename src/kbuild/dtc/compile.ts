// The device tree compiler: what cpp and dtc are in Linux's build, with the same bytes as their result.
import { FDT_MAX_BYTES, fdtSize } from '../../formats/fdt.h.ts';
import { type Diagnostic, fail } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import { writeFdt } from './blob.ts';
import { Cursor } from './cursor.ts';
import { Parser } from './parser.ts';
import { MAX_SOURCE_BYTES, Preprocessor, type Sources } from './preprocess.ts';
import { resolveTree } from './resolve.ts';

export interface DtcOptions extends Sources {
  /** `-@`. */
  hasSymbols?: boolean;
}

export function compileDeviceTree(path: string, options: DtcOptions): { blob: Buffer; warnings: Diagnostic[] } {
  const location = { file: path };
  const bytes = options.read(path) ?? fail('the file is missing', { location });
  if (bytes.length > MAX_SOURCE_BYTES)
    fail(`the file is larger than the limit of ${MAX_SOURCE_BYTES >> 20} MiB`, { location });
  if (fdtSize(bytes) !== undefined)
    fail('this is a compiled device tree, not a source', { location, fix: 'give it the ending .dtb or .dtbo' });
  const file = { path, text: decodeText(bytes) };
  const preprocessor = new Preprocessor(options);
  preprocessor.run(file);
  const cursor = new Cursor(preprocessor.output, { text: '', isSpaced: false, file, offset: 0 });
  const tree = new Parser(cursor, (name, at) => preprocessor.find(name, true, at).bytes).parse();
  const blob = writeFdt(resolveTree(tree, options.hasSymbols ?? false), tree.reserved);
  if (blob.length > FDT_MAX_BYTES)
    fail(`the compiled tree is larger than the limit of ${FDT_MAX_BYTES >> 20} MiB`, { location });
  return { blob, warnings: preprocessor.warnings };
}
