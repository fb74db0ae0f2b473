import { expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';
import { bootShell } from '../../support/shell.ts';

const DIRECTORY = '/sys/module/params/parameters';

it.each([
  ['byte', '255', '255'],
  ['short', '-32768', '-32768'],
  ['ushort', '0xffff', '65535'],
  ['int', '-010', '-8'],
  ['uint', '+4294967295', '4294967295'],
  ['hexint', '255', '0x0000ff'],
  ['long', '-9223372036854775808', '-9223372036854775808'],
  ['ulong', '0xffffffffffffffff', '18446744073709551615'],
  ['ullong', '18446744073709551615', '18446744073709551615'],
  ['safe', '9007199254740991', '9007199254740991'],
  ['bool', 'on', 'Y'],
  ['invbool', '0', 'N'],
  ['bint', 'y', '1'],
  ['once', '1', 'Y'],
  ['charp', 'two wörds, =', 'two wörds, ='],
  ['label', 'four', 'four'],
  ['ports', '1,0x10,3', '1,16,3'],
  ['even', '4', '4'],
])('takes %s=%s from modprobe and from sysfs', async (name, text, shown) => {
  const file = `${DIRECTORY}/${name}`;
  const script = `modprobe params '${name}=${text}'; cat ${file}; rmmod params; modprobe params; echo '${text}' > ${file}; cat ${file}`;
  expect((await (await bootShell()).run(script)).stdout).toBe(`${shown}\n${shown}\n`);
});

it.each([
  ['byte', '256', 'Numerical result out of range', 'an integer from 0 to 255'],
  ['short', '32768', 'Numerical result out of range', 'an integer from -32768 to 32767'],
  ['int', '1.5', 'Invalid argument', 'an integer from -2147483648 to 2147483647'],
  ['int', '', 'Invalid argument', 'an integer'],
  ['uint', '-1', 'Invalid argument', 'an integer from 0 to 4294967295'],
  ['long', '9223372036854775808', 'Numerical result out of range', 'an integer'],
  ['safe', '9007199254740992', 'Numerical result out of range', 'an integer from 0 to 9007199254740991'],
  ['bool', 'maybe', 'Invalid argument', 'Y, N'],
  ['charp', 'x'.repeat(1025), 'No space left on device', 'a string of at most 1024 bytes'],
  ['label', 'fünf', 'No space left on device', 'a string of at most 4 bytes'],
  ['ports', '1,2,3,4', 'Invalid argument', '1 to 3 values'],
  ['ports', '1,65536', 'Numerical result out of range', 'an integer from 0 to 65535'],
  ['even', '3', 'Numerical argument out of domain', ''],
])('refuses bad value %# of %s, and keeps the old one', async (name, text, reason, hint) => {
  const shell = await bootShell();
  const load = await shell.run(`modprobe params ${name}=${text}`);
  expect(load.stderr).toBe(`modprobe: ERROR: could not insert 'params': ${reason}\n`);
  expect(load.log).toContain(hint ? `params: ${name} takes ${hint}` : "params: `3' invalid for parameter `even'");

  const before = (await shell.run(`modprobe params; cat ${DIRECTORY}/${name}`)).stdout;
  expect((await shell.run(`echo '${text}' > ${DIRECTORY}/${name}`)).stderr).toBe(`echo: write error: ${reason}\n`);
  expect((await shell.run(`cat ${DIRECTORY}/${name}`)).stdout).toBe(before);
});

it('gives the module values of the declared types, at load and afterwards', async () => {
  const shell = await bootShell();
  const { log } = await shell.run(
    `modprobe params long=5 safe=6 invbool=n ports=1,2; echo 9 > ${DIRECTORY}/int; rmmod params`,
  );
  expect(log).toContain('number 1; bigint 5; number 6; boolean true; object 1,2\nnumber 9; bigint 5;');
});

it('takes a bare name as yes, dashes as underscores, and the last of two values', async () => {
  const script = `modprobe params bool read-only=1 read_only=2; cat ${DIRECTORY}/bool ${DIRECTORY}/read_only ${DIRECTORY}/charp`;
  expect((await (await bootShell()).run(script)).stdout).toBe('Y\n2\n(null)\n');
});

it('ignores an unknown name, and says which there are', async () => {
  const { status, log } = await (await bootShell()).run('modprobe base init=1');
  expect([status, log]).toEqual([
    0,
    expect.stringContaining("base: unknown parameter 'init' ignored\nbase: its parameters are: init_ms, init_result"),
  ]);
});

it('holds even root to the mode', async () => {
  const shell = await bootShell();
  expect((await shell.run(`modprobe params once; echo 1 > ${DIRECTORY}/read_only`)).stderr).toContain(
    'Permission denied',
  );
  expect((await shell.run(`cat ${DIRECTORY}/hidden`)).stderr).toContain('No such file');
  expect((await shell.run(`echo 0 > ${DIRECTORY}/once`)).stderr).toContain('Read-only file system');
});

it("takes a loadable module's values from the command line, through modprobe", async () => {
  const shell = await bootShell({ commandLine: 'params.int=5 params.charp="a b" params.byte=2' });
  const { stdout } = await shell.run(`modprobe params byte=3; cd ${DIRECTORY}; cat int charp byte`);
  expect(stdout).toBe('5\na b\n3\n');
});

it('warns of a default that the parameter would refuse', async () => {
  const modules = await buildModules({
    defaults: "module_param('size', 'uint', -5, 0); module_param('quiet', 'invbool', true, 0);",
  });
  const { status, log } = await (await modules.boot()).run('insmod defaults.ko');
  const warning = "defaults: the default of size is `-5', but it takes an integer from 0 to 4294967295";
  expect([status, log.slice(1)]).toEqual([0, [warning]]);
});

it("keeps the rest of C's array, and counts what was given", async () => {
  const modules = await buildModules({
    arrays: `const given = { value: 0 };
      const counted = module_param_array('counted', 'int', [7, 8, 9], given, 0o644);
      const plain = module_param_array('plain', 'int', [7, 8], NULL, 0o644);
      const list = module_param_array('list', 'int', [7, 8], 2, 0o644);
      const exit = () => pr_info('> %s %d %s %s\\n', counted.value.join(), given.value, plain.value.join(), list.value.join());`,
  });
  const at = '/sys/module/arrays/parameters';
  const { stdout, log, status, reports } = await (await modules.boot()).run(`
    insmod arrays.ko; cat ${at}/counted; rmmod arrays
    insmod arrays.ko counted=1,2 plain=1 list=1; echo 3 > ${at}/counted; cat ${at}/counted ${at}/plain; rmmod arrays
    ! insmod arrays.ko counted=1,2,3,4`);
  expect([status, reports, stdout]).toEqual([0, [], '\n3\n1,8\n']);
  expect(log.filter((line) => line.startsWith('> '))).toEqual(['> 7,8,9 0 7,8 7,8', '> 3,2,9 1 1,8 1']);
});
