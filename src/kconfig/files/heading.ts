// The comment at the top of .config and of the generated files.
import type { Model } from '../model/model.ts';

export type Lookup = (name: string) => string | undefined;

export function bannerLines(model: Model): string[] {
  return ['Automatically generated file; DO NOT EDIT.', model.title];
}

export function banner(model: Model): string {
  return framed(bannerLines(model));
}

export function headingOf(model: Model, variable: Lookup): string {
  switch (model.dialect.heading) {
    case 'linux':
      return banner(model);
    case 'busybox':
      return framed([
        "Automatically generated make config: don't edit",
        `Busybox version: ${variable('KERNELVERSION') ?? ''}`,
        ...(variable('KCONFIG_NOTIMESTAMP') ? [] : [timestamp(variable('SOURCE_DATE_EPOCH'))]),
      ]);
    case 'esp-idf':
      return framed([
        'Automatically generated file. DO NOT EDIT.',
        `Espressif IoT Development Framework (ESP-IDF) ${variable('IDF_VERSION') ?? ''} Project Configuration`,
      ]);
    case 'none':
      return '';
  }
}

function framed(lines: readonly string[]): string {
  return `#\n${lines.map((line) => `# ${line}\n`).join('')}#\n`;
}

/** As C's ctime writes it: in local time. */
function timestamp(epoch: string | undefined): string {
  const time = epoch ? new Date((Number.parseInt(epoch, 10) || 0) * 1000) : new Date();
  const [weekday, month, , year] = time.toDateString().split(' ');
  return `${weekday} ${month} ${String(time.getDate()).padStart(2)} ${time.toTimeString().slice(0, 8)} ${year}`;
}
