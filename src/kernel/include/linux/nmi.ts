// The lockup detector.
export { touch_softlockup_watchdog } from '../../sched/watchdog';
