// Running a user program, such as modprobe, from the kernel.
import { host } from '../core/host.h';
import { blocking } from './blocking';
import { WaitList } from './wait-list';

/** Returns the program's exit status. `name` is the blocking call's, for reports. */
export function call_usermodehelper(name: string, argv: string[]): Promise<number> {
  const exited = new WaitList();
  let status: number | undefined;
  const run = async (): Promise<number> => {
    host.runProgram(argv, (result) => {
      status = result;
      exited.wake_all();
    });
    await exited.wait(() => status !== undefined);
    return status as number;
  };
  return blocking(name, run, () => argv.join(' '));
}
