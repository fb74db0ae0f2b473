// The one unit of an image that no file of its own is compiled to. It holds the npm packages and the JSON that those
// files import, bundled together so that each has one instance, and the const enums of files that are not linked.
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { bundleAll, type Input } from '../compile/bundle.ts';
import {
  type Definition,
  type ImportEdge,
  type Origin,
  type Reference,
  requestKey,
  type Unit,
  writeObjectFile,
} from '../compile/object-file.ts';
import { recordLookup } from '../compile/package-lookups.ts';
import { literal } from '../compile/preprocess/constants.ts';
import { relocate } from '../compile/relocate.ts';
import type { SourceTree } from '../compile/source-tree.ts';

/** What stands for `yield` while the packages are bundled. */
const YIELD = '__tkbuild_yield';

export interface Request {
  reference: Reference;
  /** JavaScript for its value, if it is a const enum. */
  value?: string;
}

export interface SupplementOptions {
  tree: SourceTree;
  modname: string;
  isModule: boolean;
  watchLoops: boolean;
  reads: Set<string>;
}

/** The unit yields before each of the `imports`, which are in the order that they run. Undefined if there are errors. */
export async function buildSupplement(
  imports: readonly ImportEdge[],
  requests: readonly Request[],
  options: SupplementOptions,
  diagnostics: Diagnostic[],
): Promise<Uint8Array | undefined> {
  const { tree, modname, isModule, watchLoops, reads } = options;
  const files = new Map<string, Input>();
  const source = { path: tree.setup.sourceRoot, name: 'packages', text: '' };
  /** Makes a file that stands where the importer does, with its text on the line of the import. */
  const file = (text: string, { bundled, line = 1 }: Origin & { line?: number }): string => {
    const id = `request-${files.size}`;
    const path = bundled && tree.pathOf(bundled.importer, reads);
    const place = bundled && path ? { path, name: bundled.importer, text: tree.textOf(path) ?? '' } : source;
    files.set(id, { id, text: '\n'.repeat(line - 1) + text, isJavaScript: true, source: place, headers: new Map() });
    return literal(id);
  };
  const keyOf = ({ bundled }: Origin): string => JSON.stringify(bundled);
  const specifierOf = ({ bundled }: Origin): string => literal(bundled?.specifier);
  const wanted = new Map(imports.map((edge) => [keyOf(edge), '']));
  let text = '';
  for (const [index, { reference, value }] of requests.entries()) {
    if (value) continue;
    const { name } = reference;
    const what = name === '*' ? `* as r${index}` : `{ ${/^[\w$]+$/.test(name) ? name : literal(name)} as r${index} }`;
    const line = `export { r${index} } from ${file(`import ${what} from ${specifierOf(reference)}; export { r${index} };`, reference)};\n`;
    if (wanted.has(keyOf(reference))) wanted.set(keyOf(reference), wanted.get(keyOf(reference)) + line);
    else text += line;
  }
  for (const edge of imports) {
    text += `import ${file(`${YIELD}();`, {})}; import ${file(`import ${specifierOf(edge)};`, edge)};\n${wanted.get(keyOf(edge))}`;
    wanted.set(keyOf(edge), '');
  }
  const entry = { id: 'packages', text, source, headers: new Map(files) };
  const [bundle] = await bundleAll([entry], { tree, files: files.set(entry.id, entry) }, true);
  for (const { specifier, importer, found } of bundle?.lookups ?? [])
    recordLookup(specifier, importer, found, tree.setup.disk, reads);
  diagnostics.push(...(bundle?.diagnostics ?? []));
  if (!bundle?.output) return undefined;

  const relocation = { path: source.path, markers: [], watchLoops, wasVar: () => true, restartable: false };
  const { mappings, uses, pieces: _, ...parts } = relocate(bundle.output, relocation);
  const definitions = requests.map(({ reference, value }, index): Definition => {
    const common = { name: reference.name === '*' ? 'namespace' : reference.name, request: requestKey(reference) };
    if (value) return { ...common, kind: 'function', local: '', constEnum: value };
    const own = parts.definitions.find(({ name }) => name === `r${index}`) as Extract<Definition, { local: string }>;
    // The bundler reads a CommonJS export once, when all the packages have run. It is wanted earlier, and may change.
    const read =
      own.local === `export_r${index}` && new RegExp(`^var ${own.local} = (.*);$`, 'm').exec(parts.code)?.[1];
    return read ? { ...common, kind: 'variable', local: read } : { ...own, ...common };
  });
  const unit: Unit = {
    ...parts,
    code: parts.code.replace(new RegExp(`^${YIELD}\\(\\);$`, 'gm'), (call) => 'yield;'.padEnd(call.length)),
    missingGlobals: parts.missingGlobals?.filter(({ name }) => name !== YIELD),
    definitions,
    source: source.name,
    sourceHash: '',
    modname,
    sourceMap: { sources: bundle.output.sources, mappings },
    references: uses.map(({ name }) => ({ name, kernel: isModule || undefined })),
    exports: [],
    modinfo: [],
    imports: [],
    isSupplement: true,
    describe: () => undefined,
  };
  return writeObjectFile([unit]);
}
