// ./paint FIRST PAGES TEXT: maps some pages of the easel, prints the string that they begin with, and puts TEXT there.
import { O_RDWR, open } from 'fcntl';
import { fputs, perror, printf, stderr } from 'stdio';
import { atoi } from 'stdlib';
import { strcpy } from 'string';
import { MAP_FAILED, MAP_SHARED, mmap, PROT_READ, PROT_WRITE } from 'sys/mman';
import { getpagesize } from 'unistd';

export async function main(argc: number, argv: string[]): Promise<number> {
  if (argc !== 4) {
    fputs('usage: paint FIRST PAGES TEXT\n', stderr);
    return 2;
  }
  const [offset, size] = [atoi(argv[1]) * getpagesize(), atoi(argv[2]) * getpagesize()];
  const fd = await open('/dev/easel', O_RDWR);
  const pages = fd < 0 ? MAP_FAILED : await mmap(0, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
  if (pages === MAP_FAILED) {
    perror('/dev/easel');
    return 1;
  }
  printf('[%s]\n', pages);
  strcpy(pages, argv[3]);
  return 0;
}
