// Finds a completion that is one answer behind. A completion may as well count events, so it takes the whole story: a wait
// gives up, its answer comes late, the same line's task starts something new and passes its wait on the old answer, and
// then the new answer comes with nobody left to wait for it.
import { printk } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { this_task } from '../../core/context';
import { listen, sync_hooks } from '../../core/hooks';
import { first_time_at } from '../../core/once';
import { format_site, type StackTrace, stack_trace_save } from '../../core/stacktrace';
import type { BlockingCall, Task } from '../../core/task';
import { describe_embedded } from '../../memory/embedded';
import { interrupt_level } from '../../sched/held';

interface Story {
  /** The latest wait that found nothing. It has given up once its task has moved on. */
  readonly missed: BlockingCall;
  readonly task: Task;
  /** Where the late answer was given, and the tasks that have set anything going since. */
  late?: { site: string; askers: WeakSet<Task> };
  /** The wait that took it. */
  passed?: StackTrace;
}

/** Only the latest are followed, since nothing says when a completion's life is over. */
const MOST_STORIES = 16;

const stories = new Map<object, Story>();

listen(sync_hooks, { completion: follow, released: note_request });

function note_request(): void {
  if (stories.size === 0 || interrupt_level() > 0) return;
  for (const { late } of stories.values()) late?.askers.add(this_task);
}

function follow(state: object, event: string, address: number): void {
  const story = stories.get(state);
  stories.delete(state);
  const wait = this_task.call;
  if (event === 'missed' && wait) {
    if (stories.size === MOST_STORIES) stories.delete([...stories.keys()][0]);
    stories.set(state, { missed: wait, task: this_task });
  } else if (event === 'signalled' && story?.passed) report_stale(story, story.passed, address);
  else if (event === 'signalled' && story && !story.late && story.task.call !== story.missed)
    stories.set(state, { ...story, late: { site: format_site(stack_trace_save()), askers: new WeakSet() } });
  else if (event === 'passed' && wait?.trace && story?.late?.askers.has(this_task)) {
    if (format_site(story.missed.trace) === format_site(wait.trace))
      stories.set(state, { ...story, passed: wait.trace });
  }
}

function report_stale({ late }: Story, wait: StackTrace, address: number): void {
  if (!first_time_at(wait, 'stale completion')) return;
  warn_at(wait, `stale completion: ${describe_embedded('completion', address)} was done before its request`, () => {
    printk('An earlier wait here gave up, and its answer came late, from %s.\n', late?.site);
    printk('This wait took that answer, and returned before its own had come.\n');
    printk('Call reinit_completion() before each request.\n');
  });
}
