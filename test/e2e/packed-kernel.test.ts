// `npm test` packs the default kernel first.
import { appendFileSync, cpSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { unpackKernel } from '../../src/kbuild/packed-kernel.ts';
import { tkbuild } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';

it('compiles only what differs from the packed kernel, and ends with the bytes of a whole build', () => {
  const cwd = realpathSync(scratch());
  const [source, output] = [join(cwd, 'other "sources"'), join(cwd, 'unpacked')];
  for (const name of ['Kbuild', 'Kconfig', 'package.json', 'configs', 'modules', 'src'])
    cpSync(join(repository, name), join(source, name), { recursive: true });
  appendFileSync(join(source, 'modules/hello/hello.ts'), "pr_info('edited\\n');\n");
  expect(tkbuild(['-C', source, 'O=unpacked', 'defconfig'], { cwd }).status).toBe(0);
  unpackKernel({ source, output });

  const { status, stdout } = tkbuild(['-C', 'unpacked'], { cwd });
  expect(status).toBe(0);
  expect(stdout.match(/(CC|LD) .*/g)).toEqual([
    expect.stringMatching(/hello\.o$/),
    expect.stringMatching(/hello\.ko$/),
  ]);
  expect(tkbuild(['-s', '-C', source, 'O=whole', 'defconfig', 'all'], { cwd }).status).toBe(0);
  for (const name of ['vmlinux', 'Module.symvers', 'headers/digest', 'modules/hello/hello.ko', 'modules/edu/edu.ko'])
    expect(readFileSync(join(output, name)).equals(readFileSync(join(cwd, 'whole', name))), name).toBe(true);
});
