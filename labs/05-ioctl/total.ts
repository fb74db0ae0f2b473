import { O_RDWR, open } from 'fcntl';
import { s32, sizeof } from 'linux/types';
import { perror, printf } from 'stdio';
import { atoi, malloc } from 'stdlib';
import { ioctl } from 'sys/ioctl';
import { TALLY_ADD, TALLY_GET, tally_stats } from './tally.h';

function failed(what: string): number {
  perror(what);
  return 1;
}

export async function main(_argc: number, argv: string[]): Promise<number> {
  const fd = await open('/dev/tally', O_RDWR);
  if (fd < 0) return failed('/dev/tally');

  // begin solution: add each of argv.slice(1), and print the statistics. malloc gives memory that the driver can reach.
  const number = malloc(sizeof(s32));
  for (const word of argv.slice(1)) {
    s32.store(number, atoi(word));
    if ((await ioctl(fd, TALLY_ADD, number)) < 0) return failed('TALLY_ADD');
  }
  const address = malloc(sizeof(tally_stats));
  if ((await ioctl(fd, TALLY_GET, address)) < 0) return failed('TALLY_GET');
  const { count, sum, max } = tally_stats.at(address);
  printf('count %u sum %lld max %d\n', count, sum, max);
  // end solution
  return 0;
}
