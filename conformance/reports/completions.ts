// Stale completions.
import type { Twin } from './twins.ts';

export const completions: Twin[] = [
  {
    name: 'stale_completion',
    title: /^stale completion: the completion answered was done before its request/,
    says: [/Call reinit_completion/],
    // The second half polls for one answer, which comes between two of its waits.
    source: (bug) => `const [answered, events] = [DECLARE_COMPLETION('answered'), DECLARE_COMPLETION('events')];
      const device = DECLARE_DELAYED_WORK('device', () => complete(answered));
      async function ask(delay: number) {
        ${bug('', 'reinit_completion(answered);')}
        schedule_delayed_work(device, delay);
        await wait_for_completion_timeout(answered, 20); // here
        await msleep(500);
      }
      async function init() {
        await ask(40);
        await ask(5);
        for (let turn = 0; turn < 4; turn++) {
          schedule_delayed_work(ticker, 5);
          while (!(await wait_for_completion_timeout(events, 1))) await msleep(10);
        }
        return 0;
      }
      const ticker = DECLARE_DELAYED_WORK('ticker', () => complete(events));`,
  },
];
