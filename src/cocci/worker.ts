// A thread that helps to check files. scripts/bundle.js bundles it on its own.
import { parentPort, workerData } from 'node:worker_threads';
import { FileChecker } from './check-file.ts';
import { loadPasses } from './passes.ts';
import { takeFiles, type Work } from './threads.ts';

const work: Work = workerData;
// The main thread has loaded the same patches, and said all there is to say about them.
const passes = loadPasses(work.setup, () => {});
parentPort?.postMessage(takeFiles(work, new FileChecker(work.setup, passes)));
