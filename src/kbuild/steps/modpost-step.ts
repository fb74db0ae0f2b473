// MODPOST: resolves the symbols of a set of images against each other and against what the kernel exports.
import { join } from 'node:path';
import { hasErrors } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import { HEADERS_DIGEST, VERSIONED_DIGEST } from '../compile/kernel-paths.ts';
import type { Outcome } from '../engine/step.ts';
import { readFacts } from '../modpost/facts.ts';
import type { Image } from './images.ts';
import { factsPath, metadataPath } from './outputs.ts';
import type { Session } from './session.ts';

/** `symvers` is the file that lists the images' exports. A pass over only some of the modules writes none. */
export function runModpost(session: Session, images: readonly Image[], symvers?: string): Promise<void> {
  const { context, engine, plan, request } = session;
  const warnOnly = Boolean(context.variable('KBUILD_MODPOST_WARN'));
  const extraWarnings = /1/.test(context.tree.variables.W ?? context.variable('KBUILD_EXTRA_WARN') ?? '');
  const tables = symvers === undefined ? [] : [symvers, symvers.replace(/symvers$/, 'symtypes')];
  const outputs = tables.map((name) => session.absolute(name));
  const flags = [warnOnly && '-w', extraWarnings && '-W', symvers && `-o ${symvers}`];
  return engine.run({
    name: `modpost ${symvers ?? ''}`,
    summary: outputs[0] ? context.summary('MODPOST', outputs[0]) : 'MODPOST',
    command: ['modpost', ...flags.filter(Boolean), ...plan.extraSymbols.map((path) => `-i ${path}`)].join(' '),
    settings: `${request.kernelRelease} ${request.kernelBuild} ${images.length}`,
    inputs: images.map((image) => factsPath(session.context, image.name)),
    outputs: [...outputs, ...images.map((image) => metadataPath(session.context, image.name))],
    async run(): Promise<Outcome> {
      const { result, reads } = await resolveSymbols(session, images, { warnOnly, extraWarnings });
      if (hasErrors(result.diagnostics)) return result;
      const digest = session.absolute(HEADERS_DIGEST);
      const headers = !request.external && symvers === 'Module.symvers' && engine.disk.read(digest);
      if (headers) reads.files.push(digest);
      return {
        diagnostics: result.diagnostics,
        reads,
        files: [
          ...(headers ? [[session.absolute(VERSIONED_DIGEST), headers] as const] : []),
          ...outputs.map((path, i) => [path, i === 0 ? result.symvers : result.symtypes] as const),
          ...images.map(
            (image) =>
              [metadataPath(session.context, image.name), JSON.stringify(result.metadata.get(image.name))] as const,
          ),
        ],
      };
    },
  });
}

/** Whether these images can be linked without the rest of the build's modules. */
export async function standAlone(session: Session, images: readonly Image[]): Promise<boolean> {
  const { result } = await resolveSymbols(session, images, { warnOnly: false, extraWarnings: false });
  return !hasErrors(result.diagnostics);
}

async function resolveSymbols(
  session: Session,
  images: readonly Image[],
  options: { warnOnly: boolean; extraWarnings: boolean },
) {
  const { engine, plan, request } = session;
  const { modpost } = await import('../modpost/modpost.ts');
  const files = new Set<string>();
  const config = new Set<string>();
  const result = modpost(
    images.map((image) => readFacts(decodeText(session.read(factsPath(session.context, image.name))))),
    {
      ...options,
      disk: { read: (path) => files.add(path) && engine.disk.read(path) },
      config: new Proxy(engine.config, { get: (values, name: string) => config.add(name) && values[name] }),
      sourceRoot: request.sourceRoot,
      release: request.kernelRelease,
      kernelSymvers: request.external ? join(request.kernelBuild, 'Module.symvers') : undefined,
      extraSymvers: plan.extraSymbols,
    },
  );
  return { result, reads: { files: [...files], config: [...config] } };
}
