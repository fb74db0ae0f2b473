import fc from 'fast-check';

// Properties replay exactly. FC_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 612) });
