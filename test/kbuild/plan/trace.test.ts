import { describe, expect, it } from 'vitest';
import { tracePath } from '../../../src/kbuild/plan/trace.ts';
import { openTree } from '../../../src/kbuild/plan/tree.ts';
import { hostFor, requestFor, treeOf } from './fixture.ts';

const FILES = {
  Kbuild: 'obj-y += core/\nobj-$(CONFIG_NET) += net/',
  'core/Kbuild': 'obj-y += main.o ../shared/far.o',
  'net/Kbuild': `ifneq ($(CONFIG_BROKEN),y)
obj-$(CONFIG_CARD) += card.o
endif
card-y := ring.o
card-$(CONFIG_DEBUG) += debug.o`,
};

function trace(path, config) {
  const { linkedInto, routes } = tracePath(
    openTree(requestFor(treeOf(FILES), { external: false, config }), hostFor()),
    path,
  );
  const names = (symbols) => symbols.map(({ name, value }) => `${name}=${value}`);
  const describe = (step) =>
    step.mentions.map(({ location, selected, symbols, guards }) =>
      [
        step.path,
        location.line,
        selected,
        ...names(symbols),
        ...guards.flatMap((guard) => [guard.passed, ...names(guard.symbols)]),
      ].join(' '),
    );
  return { linkedInto, routes: routes.map((route) => route.flatMap(describe)) };
}

describe('tracing a path', () => {
  it('follows directories, conditionals and composite objects', () => {
    expect(trace('net/debug.ts', { CONFIG_NET: 'y', CONFIG_CARD: 'm', CONFIG_DEBUG: 'y' })).toEqual({
      linkedInto: ['net/card.ko'],
      routes: [
        [
          'net 2 true CONFIG_NET=y',
          'net/card.o 2 true CONFIG_CARD=m true CONFIG_BROKEN=',
          'net/debug.o 5 true CONFIG_DEBUG=y',
        ],
      ],
    });
  });

  it('goes on where the build would stop', () => {
    expect(trace('net/card.ko', { CONFIG_BROKEN: 'y', CONFIG_CARD: 'm' })).toEqual({
      linkedInto: [],
      routes: [['net 2 false CONFIG_NET=', 'net/card.o 2 false CONFIG_CARD=m false CONFIG_BROKEN=y']],
    });
  });

  it('finds a file that is listed from elsewhere', () => {
    expect(trace('shared/far.o', {})).toEqual({
      linkedInto: ['vmlinux'],
      routes: [['core 1 true', 'shared/far.o 1 true']],
    });
  });

  it('traces a directory', () => {
    expect(trace('core/', {})).toEqual({ linkedInto: ['vmlinux'], routes: [['core 1 true']] });
  });

  it('has no route to a file that nothing lists', () => {
    expect(trace('net/stray.ts', {})).toEqual({ linkedInto: [], routes: [] });
  });
});
