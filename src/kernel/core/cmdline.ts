// The kernel command line: words of the form `name` or `name=value`, where double quotes protect spaces and a dash in a
// name is the same as an underscore. It is known before any top level runs.
import { __setup } from 'linux/init';
import { host } from './host.h';

export interface BootParameter {
  /** With underscores for dashes. */
  name: string;
  /** What follows the `=`, if there is one. */
  value: string | undefined;
}

export const saved_command_line: string = `${CONFIG_CMDLINE} ${host.commandLine}`.trim();
export const boot_parameters: readonly BootParameter[] = parse_args(saved_command_line);

/** Splits a command line, or the arguments of a module. */
export function parse_args(line: string): BootParameter[] {
  return (line.match(/(?:"[^"]*"?|[^\s"])+/g) ?? []).map((quoted) => {
    const word = quoted.replaceAll('"', '');
    const equals = word.indexOf('=');
    const name = equals < 0 ? word : word.slice(0, equals);
    return { name: name.replaceAll('-', '_'), value: equals < 0 ? undefined : word.slice(equals + 1) };
  });
}

/** A boot parameter whose value is a whole number of seconds, and not 0. */
export function setup_seconds(name: string, set: (seconds: number) => void): void {
  __setup(name, (value) => {
    const is_valid = /^[1-9]\d*$/.test(value);
    if (is_valid) set(Number(value));
    return is_valid;
  });
}
