import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { shellQuote } from '../../src/ground/shell-quote.ts';
import { lacks, run, tkbuild } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { MODULES, valuesIn } from './support.ts';

const Kconfig = `mainmenu "Demo"
${MODULES}menuconfig NET\n\tbool "Networking"
config WIFI\n\ttristate "Wireless"\n\tdepends on NET\n\tselect CRC\n\thelp\n\t  Radios and such.
config CRC\n\tbool "Checksums"
config SIZE\n\tint "Size"\n\trange 1 8\n\tdefault 4
choice\n\tprompt "Tick"\nconfig SLOW\n\tbool "Slow"\nconfig FAST\n\tbool "Fast"\nendchoice
menu "Plenty"\n${Array.from({ length: 40 }, (_, i) => `config P${i}\n\tbool "Part ${i}"\n`).join('')}endmenu\n`;

/** menuconfig in a tmux server of its own. `press` sends keys and waits until the screen shows a text. */
async function launch(files = {}) {
  const source = scratch({ Kconfig, ...files });
  const tmux = (...args) => run('tmux', ['-u', '-S', join(source, 'tmux'), '-f', '/dev/null', ...args]).stdout;
  const command = [process.execPath, join(repository, 'bin/tkbuild.js'), '-C', source, 'menuconfig']
    .map(shellQuote)
    .join(' ');
  tmux('new-session', '-d', '-x', '80', '-y', '24', `${command}; echo "status $?"; read line`);
  onTestFinished(() => void tmux('kill-server'));
  const screen = () => tmux('capture-pane', '-p');
  const press = async (keys, text) => {
    if (keys) tmux('send-keys', ...keys.split(' '));
    await expect.poll(screen, { timeout: 30_000, interval: 30 }).toContain(text);
  };
  await press('', '.config - Demo');
  return {
    source,
    tmux,
    screen,
    press,
    saved: (name = '.config') => valuesIn(readFileSync(join(source, name), 'utf8')),
  };
}

describe.skipIf(lacks('tmux', 'tmux'))('menuconfig', { timeout: 120_000 }, () => {
  it('edits every kind of option, shows help, and saves on the way out', async () => {
    const { press, saved } = await launch();
    await press('Down y', '[*] Networking  --->');
    await press('Enter m', '<M> Wireless');
    await press('?', 'Radios and such.');
    await press('Enter Escape Escape', '-*- Checksums');
    await press('c n', 'CRC is selected by WIFI [=m]');
    await press('s Enter BSpace 9 Enter', '9 is outside the range 1 to 8');
    await press('C-u 6 Enter', '(6) Size');
    await press('t Enter', '(X) Slow');
    await press('Down Space', 'Tick (Fast)  --->');
    await press('Right Enter', 'Do you wish to save your new configuration?');
    await press('Enter', 'status 0');
    expect(saved()).toMatchObject({ NET: 'y', WIFI: 'm', CRC: 'y', SIZE: '6', FAST: 'y' });
  });

  it('searches, jumps, follows a resize, and asks before discarding', async () => {
    const { source, press, tmux, screen } = await launch();
    await press('/ w i f i Enter', '(1)');
    await press('1', 'Hidden: WIFI depends on NET [=n]');
    await press('Escape Escape Enter / p 3 9 Enter', 'Symbol: P39 [=n]');
    await press('1 y', '[*] Part 39');
    expect(screen()).not.toContain('Part 0 ');
    tmux('resize-window', '-x', '100', '-y', '50');
    await press('', '[ ] Part 0 (NEW)');
    await press('C-c', 'Do you wish to save');
    await press('Escape Escape', 'Plenty  --->');
    await press('x n', 'Your configuration changes were NOT saved.');
    expect(existsSync(join(source, '.config'))).toBe(false);
  });

  it('loads and saves other files, and outlives a bad name', async () => {
    const { press, saved } = await launch({ other: 'CONFIG_SIZE=2\n' });
    await press('Left Enter C-u g o n e Enter', 'no such file');
    await press('Enter Left Enter C-u o t h e r Enter', '(2) Size');
    await press('Left Left Enter 2 Enter', 'configuration written to other2');
    await press('x', 'No change to other2');
    expect(saved('other2').SIZE).toBe('2');
  });
});

it('says that it needs a terminal', () => {
  const { status, stderr } = tkbuild(['-C', scratch({ Kconfig }), 'menuconfig']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('menuconfig needs a terminal')]);
});
