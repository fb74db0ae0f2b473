// The JavaScript realm that kernels and modules run in. It has the language's own globals and nothing of Node's, no
// real clock and no real randomness. It also has its own queue of promise continuations, which runs only when asked:
// that is what lets the scheduler run one task at a time. The machines of one vmlinux share it, and take turns.
import { constants, createContext, Script } from 'node:vm';
import type { Kernel } from '../../formats/boot-protocol.ts';
import { STEADY_GLOBALS } from './steady-globals.ts';

/** What the realm's `Date` and `Math.random` ask. */
type Tenant = Pick<Kernel, 'now' | 'random'>;

interface Globals {
  Object: ObjectConstructor;
  Error: ErrorConstructor;
  Promise: PromiseConstructor;
  Date: DateConstructor;
  Math: Math;
  [name: string | symbol]: unknown;
}

const TURN = 'tkemu.turn';

export class Realm {
  // An ordinary context puts an interceptor in front of every global, which makes `Math.imul` slower than a system call.
  readonly globals = createContext(constants.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' }) as Globals;
  private readonly nothing = new Script('');
  private readonly takeTurn = new Script(`globalThis[Symbol.for('${TURN}')]()`);
  private tenant: Tenant | undefined;

  constructor() {
    this.evaluate(new Script(STEADY_GLOBALS));
    this.globals.Math.random = () => this.tenant?.random() ?? 0;
    this.globals.Date = virtualDate(this.globals.Date, () => Math.floor((this.tenant?.now() ?? 0) / 1e6));
  }

  evaluate(script: Script): unknown {
    // A module is compiled in the middle of a task, where the queue is already running and so is left alone.
    return script.runInContext(this.globals);
  }

  drain(): void {
    this.nothing.runInContext(this.globals);
  }

  /** Calls `turn` on behalf of a kernel. Returns false if it had to be stopped after `timeout` milliseconds. */
  run(tenant: Tenant, turn: () => void, timeout: number | undefined): boolean {
    this.tenant = tenant;
    this.globals[Symbol.for(TURN)] = turn;
    try {
      this.takeTurn.runInContext(this.globals, { timeout, displayErrors: false });
      return true;
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
      throw thrown;
    } finally {
      this.tenant = undefined;
      this.globals[Symbol.for(TURN)] = undefined;
    }
  }
}

/** A Date whose present is `now()`: every machine boots at the start of 1970. */
function virtualDate(RealDate: DateConstructor, now: () => number): DateConstructor {
  RealDate.now = now;
  const VirtualDate = new Proxy(RealDate, {
    apply: () => new RealDate(now()).toUTCString(),
    construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
  });
  RealDate.prototype.constructor = VirtualDate;
  return VirtualDate;
}
