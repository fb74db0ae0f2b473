// What the steps of one build share.
import { fail } from '../../ground/diagnostic.ts';
import { resolveIn } from '../../ground/paths.ts';
import { decodeText } from '../../ground/text.ts';
import { withUsualFlags } from '../../ground/v8-flags.ts';
import type { Compiler } from '../compile/compiler.ts';
import type { Context } from '../context.ts';
import type { Engine } from '../engine/engine.ts';
import type { Plan, PlanRequest } from '../plan/plan.ts';

export class Session {
  /** False once something has happened that a seal could not vouch for. */
  sealable = true;
  private startedCompiler?: Promise<Compiler>;

  constructor(
    readonly context: Context,
    readonly engine: Engine,
    readonly request: PlanRequest,
    readonly plan: Plan,
  ) {}

  /** The absolute form of a path in the plan. */
  absolute(path: string): string {
    return resolveIn(this.context.outputRoot, path);
  }

  /** A file that an earlier step made, and so can only be missing if someone has just removed it. */
  read(path: string): Uint8Array {
    return this.engine.disk.read(path) ?? fail('the file was removed during the build', { location: { file: path } });
  }

  readJson<T>(path: string): T {
    return JSON.parse(decodeText(this.read(path)));
  }

  /** Another program may have read either version of a file that has been edited: a reason to run it again. */
  editedMeanwhile(paths: readonly string[], unmoved = new Set<string>()): string | undefined {
    for (const path of paths.filter((one) => !unmoved.has(one))) {
      if (this.engine.disk.hasMoved(path)) return `: ${this.context.displayPath(path)} (changed during the last build)`;
      unmoved.add(path);
    }
    return undefined;
  }

  /** Loading the compiler is the dearest part of a small build, so only a step that runs asks for it. */
  compiler(): Promise<Compiler> {
    const { sourceRoot, outputRoot, kernelBuild, external } = this.request;
    const { disk, config } = this.engine;
    this.startedCompiler ??= withUsualFlags(() => import('../compile/compiler.ts')).then(
      ({ Compiler }) => new Compiler({ disk, config, sourceRoot, outputRoot, kernelBuild, external }),
    );
    return this.startedCompiler;
  }
}
