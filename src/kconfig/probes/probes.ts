// Runs the commands of `$(shell,...)`.
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fail, type Report, warning } from '../../ground/diagnostic.ts';
import { type Tree, type Variables, variableOf } from '../tree.ts';
import { ProbeCache, type Slot } from './cache.ts';
import { Shell } from './shell.ts';

const MAX_SHELLS = 8;

export class Probes {
  /**
   * Whether the commands only ask questions, so that they may run in any order and be asked only once. Linux's do.
   * Another tree's may do anything, unless `KCONFIG_PROBE_CACHE=1` vouches for them.
   */
  readonly arePure: boolean;
  private readonly cache: ProbeCache | undefined;
  private readonly shells: Shell[] = [];
  private readonly asked = new Map<string, Promise<string>>();

  constructor(
    private readonly tree: Tree,
    private readonly environment: Variables,
    private readonly report: Report,
  ) {
    const setting = variableOf(tree, 'KCONFIG_PROBE_CACHE') || (tree.kind === 'linux' ? '1' : '0');
    if (setting !== '0' && setting !== '1') fail(`KCONFIG_PROBE_CACHE must be 0 or 1, not '${setting}'`);
    this.arePure = setting === '1' || tree.kind === 'linux';
    if (setting === '1') this.cache = new ProbeCache(tree.output, environment);
  }

  get haveRun(): boolean {
    return this.asked.size > 0;
  }

  /** The command's output on one line; at once if it is remembered. */
  ask(command: string): string | Promise<string> {
    const slot = this.cache?.slotFor(command);
    const answer = (this.arePure && this.asked.get(command)) || (slot?.answer ?? this.run(command, slot));
    const promise = Promise.resolve(answer);
    // A failure is for whoever needs the answer, and perhaps nobody does.
    promise.catch(() => {});
    this.asked.set(command, promise);
    return answer;
  }

  async finish(): Promise<void> {
    await Promise.allSettled(this.asked.values());
    for (const shell of this.shells.splice(0)) shell.close();
    this.cache?.save();
  }

  private async run(command: string, slot: Slot | undefined): Promise<string> {
    const { stdout, stderr, failure } = await this.leastBusyShell().run(command);
    if (failure) fail(`cannot run $(shell,${command}): ${failure}`);
    const answer = stdout.replace(/\n+$/, '').replaceAll('\n', ' ').replaceAll('\0', '');
    // A command that complains is asked again next time, so that the complaint is seen again.
    if (stderr) this.report(warning(stderr.trimEnd(), { verbatim: true }));
    else slot?.remember(answer);
    return answer;
  }

  private leastBusyShell(): Shell {
    const [shell] = this.shells.sort((a, b) => a.backlog - b.backlog);
    if (shell && (shell.backlog === 0 || this.shells.length >= Math.min(availableParallelism(), MAX_SHELLS)))
      return shell;
    mkdirSync(this.tree.output, { recursive: true });
    const another = new Shell(this.tree.output, this.environment);
    this.shells.push(another);
    return another;
  }
}
