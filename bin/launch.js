// Runs a command's bundle with the code cache that scripts/build.js made for it. Loading ES modules and compiling them
// would take longer than a build that has nothing to do.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

exports.launch = async (command, failureStatus) => {
  const filename = join(__dirname, '../dist', `${command}.cjs`);
  const problem = obstacle(filename);
  if (problem) {
    process.stderr.write(`${command}: error: ${problem.message}\n  fix: ${problem.fix}\n`);
    process.exitCode = failureStatus;
    return;
  }
  const cachedData = readCodeCache(`${filename}.cache`);
  const load = new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext();
  process.exitCode = await load(require, filename).main(process.argv.slice(2));
};

function obstacle(bundle) {
  if (process.platform === 'win32') {
    return { message: 'Windows is not supported', fix: 'install WSL (wsl --install), and Node and tkbuild inside it' };
  }
  if (!process.features.require_module) {
    const fix = `use Node ${require('../package.json').engines.node}, without --no-experimental-require-module`;
    return { message: `this Node, ${process.version}, cannot require() an ES module`, fix };
  }
  if (existsSync(bundle)) return undefined;
  return { message: `${bundle} is missing`, fix: "run 'npm run build' in a checkout, or else install tkbuild again" };
}

/**
 * V8 runs whatever bytecode it is given, and crashes on that of another Node with the same V8, or on damage. So the file
 * holds the bytecode twice, and then names the Node that made it. Comparing the copies is all but free, whereas loading
 * zlib for a CRC would add 7% to a build that has nothing to do.
 */
exports.packCodeCache = (bytecode) => Buffer.concat([bytecode, bytecode, thisNode()]);

function readCodeCache(path) {
  try {
    const bytes = readFileSync(path);
    const maker = thisNode();
    const length = (bytes.length - maker.length) / 2;
    const bytecode = bytes.subarray(0, length);
    const isWhole = bytecode.equals(bytes.subarray(length, 2 * length)) && maker.equals(bytes.subarray(2 * length));
    return isWhole ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function thisNode() {
  return Buffer.from(`node ${process.version} ${process.arch} ${statSync(process.execPath).size}`);
}
