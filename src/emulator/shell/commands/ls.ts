import { type DirectoryEntry, S_IFCHR, S_IFDIR, S_IFLNK, S_IFMT } from '../../../formats/system-calls.ts';
import type { Command } from '../command.ts';
import { isDirectory } from '../files.ts';
import { groupName, userName } from '../users.ts';

const TYPE_LETTERS: Record<number, string> = { [S_IFDIR]: 'd', [S_IFLNK]: 'l', [S_IFCHR]: 'c' };

export const ls: Command = {
  operands: '[PATH...]',
  summary: 'list files',
  options: {
    long: { short: 'l', help: 'show modes, owners other than root, device numbers and where links point' },
    all: { short: 'a', help: 'show names that begin with a dot' },
    directory: { short: 'd', help: 'show a directory itself, not what it holds' },
    recursive: { short: 'R', help: 'list subdirectories too' },
  },
  async run({ args, options, files, print, complain }) {
    const line = (entry: DirectoryEntry): string => `${options.has('long') ? describe(entry) : entry.name}\n`;
    const directories: string[] = [];
    let hasPrinted = false;
    for (const name of args.length > 0 ? args : ['.']) {
      const status = await files.stat(name);
      if (!status) complain(`cannot access '${name}': No such file or directory`);
      else if (isDirectory(status) && !options.has('directory')) directories.push(name);
      else hasPrinted = await print(line({ name, ...status }));
    }
    for (let path = directories.shift(); path !== undefined; path = directories.shift()) {
      const entries = (await files.list(path)).filter(({ name }) => options.has('all') || !name.startsWith('.'));
      const heading = args.length > 1 || options.has('recursive') ? `${hasPrinted ? '\n' : ''}${path}:\n` : '';
      hasPrinted = await print(heading + entries.map(line).join(''));
      const below = options.has('recursive') ? entries.filter(isDirectory) : [];
      directories.unshift(...below.map(({ name }) => `${path.replace(/\/$/, '')}/${name}`));
    }
  },
};

/** Nearly all is root's and has no size, so those are shown only where they say something. */
function describe({ name, mode, target, device, uid = 0, gid = 0, size }: DirectoryEntry): string {
  const permissions = [...'rwxrwxrwx'].map((letter, i) => (mode & (0o400 >> i) ? letter : '-')).join('');
  const numbers = device ? ` ${String(device.major).padStart(3)}, ${String(device.minor).padStart(3)}` : '';
  const details = `${uid || gid ? ` ${userName(uid)} ${groupName(gid)}` : ''}${numbers}${size ? ` ${size}` : ''}`;
  return `${TYPE_LETTERS[mode & S_IFMT] ?? '-'}${permissions}${details} ${name}${target ? ` -> ${target}` : ''}`;
}
