// Every boot makes the kernel's classes anew, which throws away what the optimising compiler made for the last one.
// In a search that is a fifth of all the work. So the compiler is told to wait for code as hot as only a long run makes it.
import { setFlagsFromString } from 'node:v8';

/** Node 20's. Later engines have no such flag, and would say so on stderr. */
const ENGINE = '11.3.';
/** Bytes of bytecode that a function runs between looks at it. */
const BUDGET = 3_000_000;

let isTuned = false;

/** Call it after the kernel is compiled: the engine refuses bytecode that was saved under other flags. */
export function tuneForManyBoots(): void {
  if (!isTuned && process.versions.v8.startsWith(ENGINE)) setFlagsFromString(`--interrupt-budget=${BUDGET}`);
  isTuned = true;
}
