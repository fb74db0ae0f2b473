// The one unit of an image that no file of its own is compiled to. It holds the npm packages and the JSON that those
// files import, bundled together so that each has one instance, and the const enums of files that are not linked.
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { bundleAll, type Input } from '../compile/bundle.ts';
import { type Reference, requestKey, type Unit, writeObjectFile } from '../compile/object-file.ts';
import { recordLookup } from '../compile/package-lookups.ts';
import { literal } from '../compile/preprocess/constants.ts';
import { relocate } from '../compile/relocate.ts';
import type { SourceTree } from '../compile/source-tree.ts';

export interface Request {
  /** Without a name, the package is imported for its effect. */
  reference: Omit<Reference, 'name'> & { name?: string };
  /** JavaScript for its value, if it is not to be imported. */
  value?: string;
}

export interface SupplementOptions {
  tree: SourceTree;
  modname: string;
  isModule: boolean;
  watchLoops: boolean;
  reads: Set<string>;
}

/** Packages run in the order of the requests. Undefined if there are errors. */
export async function buildSupplement(
  requests: readonly Request[],
  options: SupplementOptions,
  diagnostics: Diagnostic[],
): Promise<Uint8Array | undefined> {
  const { tree, modname, isModule, watchLoops, reads } = options;
  const files = new Map<string, Input>();
  const source = { path: tree.setup.sourceRoot, name: 'packages', text: '' };
  let text = '';
  for (const [index, { reference, value }] of requests.entries()) {
    const { name, bundled, line = 1 } = reference;
    const id = `request-${index}`;
    text += value
      ? `export const r${index} = ${value};\n`
      : name === undefined
        ? `import '${id}';\n`
        : `export { r${index} } from '${id}';\n`;
    if (value || !bundled) continue;
    // Each request is a file that stands where its importer does, with the import on the same line.
    const path = tree.pathOf(bundled.importer, reads);
    const what =
      name === '*' ? `* as r${index}` : `{ ${/^[\w$]+$/.test(name ?? '') ? name : literal(name)} as r${index} }`;
    const statement = name === undefined ? 'import' : `import ${what} from`;
    const request = `${'\n'.repeat(line - 1)}${statement} ${literal(bundled.specifier)};${name === undefined ? '' : `export { r${index} };`}`;
    files.set(id, {
      id,
      text: request,
      isJavaScript: true,
      source: { path, name: bundled.importer, text: tree.textOf(path) ?? '' },
      headers: new Map(),
    });
  }
  const entry = { id: 'packages', text, source, headers: new Map(files) };
  const [bundle] = await bundleAll([entry], { tree, files: files.set(entry.id, entry) }, true);
  for (const { specifier, importer, found } of bundle?.lookups ?? [])
    recordLookup(specifier, importer, found, tree.setup.disk, reads);
  diagnostics.push(...(bundle?.diagnostics ?? []));
  if (!bundle?.output) return undefined;

  const relocation = { path: source.path, markers: [], watchLoops, wasVar: () => true, restartable: false };
  const { mappings, uses, pieces: _, ...parts } = relocate(bundle.output, relocation);
  for (const definition of parts.definitions) {
    const reference = requests[Number(definition.name.slice(1))]?.reference as Reference;
    Object.assign(definition, {
      name: reference.name === '*' ? 'namespace' : reference.name,
      request: requestKey(reference),
    });
  }
  const unit: Unit = {
    ...parts,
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
