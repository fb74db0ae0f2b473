// Every twin. Each file of them adds one line here.
import { allocators } from './allocators.ts';
import { arithmetic } from './arithmetic.ts';
import { buses } from './buses.ts';
import { chardev } from './chardev.ts';
import { completions } from './completions.ts';
import { contents } from './contents.ts';
import { contexts } from './contexts.ts';
import { drivers } from './drivers.ts';
import { failures } from './failures.ts';
import { files } from './files.ts';
import { kasan } from './kasan.ts';
import { leftovers } from './leftovers.ts';
import { library } from './library.ts';
import { lifetimes } from './lifetimes.ts';
import { locks } from './locks.ts';
import { percpu } from './percpu.ts';
import { races } from './races.ts';
import { references } from './references.ts';
import type { Twin } from './twins.ts';

export const TWINS: readonly Twin[] = [
  ...contexts,
  ...failures,
  ...leftovers,
  ...locks,
  ...allocators,
  ...kasan,
  ...completions,
  ...contents,
  ...references,
  ...arithmetic,
  ...files,
  ...chardev,
  ...drivers,
  ...buses,
  ...percpu,
  ...library,
  ...lifetimes,
  ...races,
];
