import fc from 'fast-check';
import { beforeEach } from 'vitest';
import { watchBoots } from './machines.ts';

// Properties replay exactly. FC_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 612) });

beforeEach(watchBoots);
