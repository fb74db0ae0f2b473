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
  process.exitCode = await load(command).main(process.argv.slice(2));
  // Once nothing is left to do, taking the heap apart would only keep the user waiting.
  process.once('beforeExit', () => process.exit());
};

const loaded = new Map();

function load(name, shared) {
  if (!loaded.has(name)) {
    const filename = join(__dirname, '../dist', `${name}.cjs`);
    const script = new Script(readFileSync(filename, 'latin1'), {
      filename,
      cachedData: readCodeCache(`${filename}.cache`, name === 'toolchain'),
    });
    loaded.set(name, script.runInThisContext()(require, filename, load, shared));
  }
  return loaded.get(name);
}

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
 * zlib for a CRC would add 7% to a build that has nothing to do. The toolchain's has a hash for its second copy, since
 * a build that compiles has loaded crypto already.
 */
exports.packCodeCache = (bytecode, isHashed) => Buffer.concat([bytecode, proofOf(bytecode, isHashed), thisNode()]);

const SHA1_BYTES = 20;

function proofOf(bytecode, isHashed) {
  return isHashed ? require('node:crypto').hash('sha1', bytecode, 'buffer') : bytecode;
}

function readCodeCache(path, isHashed) {
  try {
    const bytes = readFileSync(path);
    const maker = thisNode();
    const end = bytes.length - maker.length;
    const length = isHashed ? end - SHA1_BYTES : end / 2;
    const bytecode = bytes.subarray(0, length);
    const isWhole =
      proofOf(bytecode, isHashed).equals(bytes.subarray(length, end)) && maker.equals(bytes.subarray(end));
    return isWhole ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function thisNode() {
  return Buffer.from(`node ${process.version} ${process.arch} ${statSync(process.execPath).size}`);
}
