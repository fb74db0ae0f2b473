// A driver that bit-bangs a protocol must see time pass evenly.
import { expect, it } from 'vitest';
import { bench } from './bench.ts';

const { run } = await bench({
  poller: `const chip: sim_device = { name: 'wave' };
    const how = module_param('how', 'charp', '', 0);
    function init() {
      if (how.value !== 'delay') {
        const error = sim_device_register(chip);
        if (error) return error;
        sim_after(chip, 50_000, () => {});
      } else udelay(1);
      let [last, longest] = [ktime_get(), 0];
      for (let turn = 0; turn < 5000; turn++) {
        if (how.value === 'delay') udelay(1);
        const time = ktime_get();
        longest = Math.max(longest, Number(time - last));
        last = time;
      }
      say(longest);
      if (how.value !== 'delay') sim_device_unregister(chip);
      return 0;
    }`,
});

it.for([
  ['delay', 3000],
  ['device', 2000],
])('has no leap in the clock of a loop that waits for a %s', async ([how, most]) => {
  const { said } = await run(`insmod poller.ko how=${how}`);
  expect(Number(said[0])).toBeLessThan(most);
});
