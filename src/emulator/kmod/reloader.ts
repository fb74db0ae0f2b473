// Keeps the modules of one build loaded in a machine, as the build changes. It types what a user would.
import { shellQuote } from '../../ground/shell-quote.ts';
import type { Shell } from '../shell/shell.ts';
import type { BuiltModules } from './built-modules.ts';

export class Reloader {
  /** The bytes that each module was last loaded from, in the order of loading. */
  private readonly loaded = new Map<string, Uint8Array>();

  constructor(private readonly shell: Shell) {}

  /**
   * Replaces the modules that have changed, and those that need them. Stops at a command that fails, which has said why;
   * the next call takes up what is left. Returns the modules that it loaded, or undefined if it stopped.
   */
  async update(modules: BuiltModules): Promise<string[] | undefined> {
    const wanted = modules.loadOrder(modules.byName.keys());
    const isStale = (name: string): boolean => modules.loadOrder([name]).some((one) => this.differs(modules, one));
    const stale = new Set([...this.loaded.keys(), ...wanted].filter(isStale));

    for (const name of [...this.loaded.keys()].reverse().filter((name) => stale.has(name))) {
      if (!(await this.unload(name))) return undefined;
      this.loaded.delete(name);
    }
    for (const name of wanted) {
      const built = modules.byName.get(name);
      if (built && !stale.has(name)) continue;
      // The user may have loaded an older one.
      if (built && !(await this.unload(name))) return undefined;
      if (!(await this.run(modules.loadCommand(name)))) return undefined;
      if (built) this.loaded.set(name, built.bytes);
    }
    return wanted.filter((name) => stale.has(name));
  }

  private differs(modules: BuiltModules, name: string): boolean {
    const [before, after] = [this.loaded.get(name), modules.byName.get(name)?.bytes];
    return before && after ? Buffer.compare(before, after) !== 0 : before !== after;
  }

  private async unload(name: string): Promise<boolean> {
    const isLoaded = typeof (await this.shell.machine.process('sh').stat(`/sys/module/${name}`)) !== 'number';
    return !isLoaded || this.run(`rmmod ${shellQuote(name)}`);
  }

  private async run(command: string): Promise<boolean> {
    return (await this.shell.run(command)) === 0;
  }
}
