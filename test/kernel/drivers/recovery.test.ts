import { expect, it } from 'vitest';
import { SCHEDULES, session } from './fixtures.ts';

// The digits are PCI_ERS_RESULT_ values: 1 none, 2 can recover, 3 need reset, 4 disconnect, 5 recovered. 9 is an oops.
const full = (votes) => `7:0 subsystem=1:${votes}`;
const resetOnly = (votes) => `7:1 subsystem=1:${votes}`;
const UNAWARE = '7:2';

const FROZEN = 'error_detected(2) ffffffff';
const FAILED = 'error_detected(3) ffffffff';
const both = (...steps) => steps.flatMap((step) => [`0 ${step}`, `1 ${step}`]);
const alone = (...steps) => steps.map((step) => `0 ${step}`);

it.for([
  ['a corrected error is only told', 'correctable', [full(5)], alone('corrected 7')],
  [
    'a non-fatal error leaves the channel open',
    'nonfatal',
    [full(25)],
    alone('error_detected(1) 7', 'mmio_enabled 7', 'resume 7'),
  ],
  ['all can recover', 'frozen', [full(25), full(25)], both(FROZEN, 'mmio_enabled 7', 'resume 7')],
  ['it has recovered at once', 'frozen', [full(5)], alone(FROZEN, 'resume 7')],
  ['one needs a reset', 'frozen', [full(25), full(35)], both(FROZEN, 'slot_reset 0', 'resume 0')],
  [
    'one needs a reset after a look',
    'frozen',
    [full(235), full(255)],
    both(FROZEN, 'mmio_enabled 7', 'slot_reset 0', 'resume 0'),
  ],
  ['a reset overrules giving up', 'frozen', [full(45), full(35)], both(FROZEN, 'slot_reset 0', 'resume 0')],
  ['giving up overrules recovering', 'frozen', [full(2), full(4)], both(FROZEN, FAILED)],
  ['a fatal error resets the link', 'fatal', [full(255)], alone(FROZEN, 'mmio_enabled 7', 'link_reset 7', 'resume 7')],
  [
    'a link reset is not enough',
    'fatal',
    [full(2535)],
    alone(FROZEN, 'mmio_enabled 7', 'link_reset 7', 'slot_reset 0', 'resume 0'),
  ],
  ['a hard reset follows a soft one', 'frozen', [full(345)], alone(FROZEN, 'slot_reset 0', 'slot_reset 0', 'resume 0')],
  ['no reset helps', 'frozen', [full(344)], alone(FROZEN, 'slot_reset 0', 'slot_reset 0', FAILED)],
  ['the card is dead', 'permanent', [full(2)], alone(FROZEN, FAILED)],
  ['without mmio_enabled and resume, a driver needs a reset', 'frozen', [resetOnly(25)], alone(FROZEN, 'slot_reset 0')],
  [
    'a driver with no handlers is probed again',
    'frozen',
    [full(25), UNAWARE],
    ['1 remove ffffffff', ...alone(FROZEN, 'slot_reset 0', 'resume 0'), '1 probe'],
  ],
  ['but not on a dead card', 'permanent', [UNAWARE], ['0 remove ffffffff']],
])('%s', async ([, severity, cards, steps]) => {
  const plug = cards.map((card, index) => `pci add ${card} slot=1.${index}`).join('; ');
  const { said, log, reports } = await session(`insmod voter.ko; ${plug}; pci add ${full(5)}; pci error 1 ${severity}`);
  expect([said.slice(cards.length + 1), reports]).toEqual([steps, []]);
  const hasFailed = severity === 'permanent' || steps.at(-1).endsWith(FAILED);
  expect(log.includes('pci 0000:00:01: device recovery failed')).toBe(hasFailed);
});

it('takes an oops in a handler as giving up', async () => {
  const { said, reports } = await session(
    `insmod voter.ko; pci add ${full(9)}; pci error 1; pci remove 1; rmmod voter`,
  );
  expect(said).toEqual(alone('probe', FROZEN, FAILED, 'remove ffffffff'));
  expect(reports).toEqual([expect.stringContaining('kernel BUG at voter.ts')]);
});

it('lets remove reach a card that is removed, and not one that is yanked', async () => {
  const { said } = await session(`insmod voter.ko; pci add ${UNAWARE}; pci remove 1; pci add ${UNAWARE}; pci yank 1`);
  expect(said).toEqual(alone('probe', 'remove 7', 'probe', 'remove ffffffff'));
});

const FACTORIAL = '/sys/bus/pci/devices/0000:00:01.0/factorial';

it.for(SCHEDULES)('edu survives errors, unbinding and removal in the middle of its work (%o)', async (schedule) => {
  const busy = `for n in 3 4 5; do echo $n > ${FACTORIAL} || true; done &`;
  const works = (n) => `wait; echo ${n} > ${FACTORIAL}; cat ${FACTORIAL}`;
  const { stdout, reports } = await session(
    `pci add 1234:11e8; pci add 1234:11e8 slot=1.1
    for severity in nonfatal frozen fatal; do ${busy} sleep 1500us; pci error 1 $severity; ${works(12)}; done
    pci freeze 1; ! echo 2 > ${FACTORIAL}; pci error 1; ${works(13)}
    pci error 1 &
    sleep 1ms; rmmod edu; wait; modprobe edu; ${works(0)}
    ${busy} sleep 1500us; pci yank 1; wait; pci add 1234:11e8; ${works(4000000000)}
    pci error 1 permanent; ! echo 2 > ${FACTORIAL}; rmmod edu; cat /proc/iomem | wc -l`,
    schedule,
  );
  expect([stdout, reports]).toEqual([`${'479001600\n'.repeat(3)}1932053504\n1\n0\n1\n`, []]);
});
