// Runs a command's bundle with the code cache that scripts/build.js made for it. Loading ES modules and compiling them
// would take longer than a build that has nothing to do. Another version of Node ignores the cache.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

module.exports = async (command) => {
  const filename = join(__dirname, '../dist', `${command}.cjs`);
  const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
  const load = new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext();
  process.exitCode = await load(require, filename).main(process.argv.slice(2));
};
