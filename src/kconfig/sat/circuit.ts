// A circuit of AND gates, and a SAT solver that finds inputs for it. All inputs are off to begin with, and a solver
// that leans towards the state that follows from that gives answers that change little.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Cadical } from 'cadical-wasm';

/** An input or a gate, by its number; or the opposite of one, by minus that. */
export type Wire = number;

export const ON: Wire = 1;
export const OFF: Wire = -1;

/** A count and not a time, so that an answer is the same on every machine. */
const MAX_CONFLICTS = 20_000;

/** Simplifying between questions would cost more than it saves, and the rest would lose the leaning. */
const OPTIONS = { quiet: true, inprocessing: false, lucky: false, walk: false, rephase: 0 } as const;

export class Circuit {
  /** By number. An input has none. */
  private readonly operands: (Wire[] | undefined)[] = [undefined, []];
  private readonly atRest = [false, true];
  private readonly gates = new Map<string, Wire>();

  private constructor(
    private readonly solver: Cadical,
    private readonly leans: boolean,
  ) {
    solver.addClause([ON]);
  }

  static async create({ leans = true } = {}): Promise<Circuit> {
    // The package offers its code only to import(), which the commands do not have.
    const require = createRequire(import.meta.url);
    const library: typeof import('cadical-wasm') = require(
      join(require.resolve('cadical-wasm/cadical.wasm'), '../index.js'),
    );
    return new Circuit(await library.Cadical.create(OPTIONS), leans);
  }

  dispose(): void {
    this.solver.dispose();
  }

  input(): Wire {
    return this.add(undefined, false);
  }

  all(wires: readonly Wire[]): Wire {
    const distinct = new Set(wires);
    distinct.delete(ON);
    if (distinct.has(OFF) || wires.some((wire) => distinct.has(-wire))) return OFF;
    const operands = [...distinct];
    if (operands.length < 2) return operands[0] ?? ON;
    const key = operands.join();
    let gate = this.gates.get(key);
    if (gate === undefined) {
      gate = this.add(
        operands,
        operands.every((wire) => this.isOnAtRest(wire)),
      );
      this.gates.set(key, gate);
      for (const wire of operands) this.solver.addClause([-gate, wire]);
      this.solver.addClause([gate, ...operands.map((wire) => -wire)]);
    }
    return gate;
  }

  any(wires: readonly Wire[]): Wire {
    return -this.all(wires.map((wire) => -wire));
  }

  /** For each wire, whether it is the first that is on; and then whether none is. */
  firstOf(wires: readonly Wire[]): Wire[] {
    let none = ON;
    const firsts = wires.map((wire) => {
      const first = this.all([none, wire]);
      none = this.all([none, -wire]);
      return first;
    });
    return [...firsts, none];
  }

  /** Whether all of these can be on at once. Undefined if the solver gave up. */
  allows(wires: readonly Wire[]): boolean | undefined {
    if (wires.includes(OFF)) return false;
    const status = this.solver.solve({ assumptions: wires, conflicts: MAX_CONFLICTS });
    return status === 'unknown' ? undefined : status === 'satisfiable';
  }

  /** In the state that `allows` has just found. */
  isOn(wire: Wire): boolean {
    return this.solver.value(Math.abs(wire)) === wire > 0;
  }

  /** Tries 32 fixed, scattered states, in which about one input in `2 ** rarity` is off. Tells which wires any had on. */
  sample(rarity: number, seed: number): (wire: Wire) => boolean {
    const states = new Int32Array(this.operands.length);
    const of = (wire: Wire): number => (wire > 0 ? (states[wire] as number) : ~(states[-wire] as number));
    let random = Math.imul(seed + 1, 0x9e3779b9);
    this.operands.forEach((operands, wire) => {
      let state = operands ? -1 : 0;
      for (const operand of operands ?? []) state &= of(operand);
      for (let draws = operands ? 0 : rarity; draws > 0; draws--) {
        random ^= random << 13;
        random ^= random >>> 17;
        random ^= random << 5;
        state |= random;
      }
      states[wire] = state;
    });
    return (wire) => of(wire) !== 0;
  }

  /** Of the inputs that are on in that state, enough to keep these wires on while all other inputs are off. */
  inputsBehind(wires: readonly Wire[]): Wire[] {
    const needed = new Set(wires);
    for (const wire of needed) {
      const operands = this.operands[Math.abs(wire)] ?? [];
      if (wire > 0) for (const operand of operands) needed.add(operand);
      else if (!operands.some((operand) => needed.has(-operand))) {
        const off = operands.filter((operand) => !this.isOn(operand));
        const cause = off.find((operand) => !this.isOnAtRest(operand)) ?? off[0];
        if (cause) needed.add(-cause);
      }
    }
    return [...needed].filter((wire) => wire > 0 && !this.operands[wire]);
  }

  isOnAtRest(wire: Wire): boolean {
    return this.atRest[Math.abs(wire)] === wire > 0;
  }

  private add(operands: Wire[] | undefined, isOn: boolean): Wire {
    const wire = this.operands.push(operands) - 1;
    this.atRest.push(isOn);
    this.solver.ensureVars(wire);
    if (this.leans) this.solver.phase(isOn ? wire : -wire);
    return wire;
  }
}
