import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { API_PAGE, kernelApi } from '../scripts/kernel-api.ts';
import { kernelTraits, TRAITS_FILE } from '../scripts/kernel-traits.ts';
import { repository } from './support/files.ts';

const pages = readdirSync(join(repository, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
const read = (page) => readFileSync(join(repository, page), 'utf8');

it('has a current page on the kernel API (npm run docs writes it)', () => {
  expect(readFileSync(API_PAGE, 'utf8')).toBe(kernelApi());
});

it("has a current table of what the kernel's functions do (npm run docs writes it)", () => {
  expect(readFileSync(TRAITS_FILE, 'utf8')).toBe(kernelTraits());
});

it('lists every page in the README', () => {
  expect(pages.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

it.each(['README.md', 'CONTRIBUTING.md', ...pages])('has no broken link in %s', (page) => {
  const prose = read(page).replace(/^```.*?^```|`[^`\n]*`/gms, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(repository, target))) return true;
    const anchorOf = ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
    return anchor && ![...read(target).matchAll(/^#+ (.*)/gm)].map(anchorOf).includes(anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
