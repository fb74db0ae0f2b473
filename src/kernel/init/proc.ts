// The core's files in /proc.
import { EINVAL } from 'linux/errno';
import { publish, type TextFile } from 'linux/publish';
import { now } from '../core/clock';
import { saved_command_line } from '../core/cmdline';
import { panic_on } from '../core/report';
import { linux_banner, utsname } from './version';

publish('/proc/cmdline', { show: () => `${saved_command_line}\n` });
publish('/proc/version', { show: () => `${linux_banner()}\n` });
publish('/proc/uptime', { show: () => `${(now() / 1e9).toFixed(2)} 0.00\n` });
publish('/proc/sys/kernel', () => ({
  osrelease: { show: () => `${utsname().release}\n` },
  panic_on_oops: panic_switch('oops'),
  panic_on_warn: panic_switch('warn'),
}));

function panic_switch(cause: keyof typeof panic_on): TextFile {
  return {
    show: () => `${Number(panic_on[cause])}\n`,
    store(text) {
      if (text !== '0' && text !== '1') return -EINVAL;
      panic_on[cause] = text === '1';
      return 0;
    },
  };
}
