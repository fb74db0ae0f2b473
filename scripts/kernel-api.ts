// npm run docs: writes docs/kernel-api.md from the kernel's headers and the doc comments behind them.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Node, type ParseResult, parseSync } from 'oxc-parser';
import { packageRoot } from '../src/ground/package.ts';
import { declaredNames, exportedName } from '../src/ground/syntax-tree.ts';
import { KERNEL_INCLUDE } from '../src/kbuild/compile/kernel-paths.ts';

export const API_PAGE = join(packageRoot, 'docs/kernel-api.md');
const INCLUDE = join(packageRoot, KERNEL_INCLUDE);

const INTRODUCTION = `# Kernel API

What a module can import, header by header. \`npm run docs\` generates this page from \`${KERNEL_INCLUDE}\`, and an editor shows the
same comments, with the fields of each type. A function that returns a \`Promise\` can sleep, and must be awaited.
`;

interface File extends Pick<ParseResult, 'program' | 'comments'> {
  text: string;
}

const files = new Map<string, File>();

export function kernelApi(): string {
  const headers = readdirSync(INCLUDE, { recursive: true, encoding: 'utf8' }).filter((name) => /\/.*\.ts$/.test(name));
  return [INTRODUCTION, ...headers.sort().map(section)].join('\n');
}

function section(header: string): string {
  const path = join(INCLUDE, header);
  const { text, program } = load(path);
  const rows: string[] = [];
  const plain: string[] = [];
  const included = new Set<string>();
  const add = (name: string, definedIn: string, as = name): void => {
    const { signature, comment } = describe(name, definedIn);
    if (comment || signature.includes('(')) rows.push(`| ${code(signature.replace(name, as))} | ${cell(comment)} |`);
    else plain.push(code(as));
  };
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' && statement.type !== 'ExportAllDeclaration') continue;
    const from = statement.source?.value;
    if (statement.type === 'ExportAllDeclaration') included.add(code(statement.source.value));
    else if (statement.declaration) for (const name of namesOf(statement)) add(name, path);
    else {
      const origin = from ? `${resolve(from.startsWith('.') ? dirname(path) : INCLUDE, from)}.ts` : path;
      for (const { local, exported } of statement.specifiers) add(exportedName(local), origin, exportedName(exported));
    }
  }
  const paragraphs = [
    `## ${header.replace(/\.ts$/, '')}`,
    /^(\/\/.*\n)+/
      .exec(text)?.[0]
      .replace(/^\/\/ ?/gm, '')
      .trim(),
    included.size > 0 && `Includes ${[...included].join(', ')}.`,
    rows.length > 0 && ['| Name | What it is |', '|---|---|', ...new Set(rows)].join('\n'),
    plain.length > 0 && `${rows.length > 0 ? 'Also: ' : ''}${plain.join(', ')}.`,
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

function describe(name: string, path: string): { signature: string; comment: string } {
  const { text, program, comments } = load(path);
  const statement = program.body.find((each) => namesOf(each).includes(name));
  if (!statement) return { signature: name, comment: '' };
  const node = (statement.type === 'ExportNamedDeclaration' && statement.declaration) || statement;
  const doc = comments.find(({ type, end }) => type === 'Block' && end + 1 === statement.start);
  const comment = (doc?.value ?? '')
    .replace(/^\s*\*/gm, '')
    .replace('@must_check', 'Its result must be used.')
    .replace(/@(sleeps|(member|fails) \w+)/g, '');
  if (node.type !== 'FunctionDeclaration' && node.type !== 'TSDeclareFunction') return { signature: name, comment };
  const head = text.slice(node.id?.start, node.body?.start ?? node.end);
  return {
    signature: head
      .replace(/\(\s+/g, '(')
      .replace(/,\s+\)/g, ')')
      .replace(/;$/, ''),
    comment,
  };
}

function namesOf(statement: Node): string[] {
  const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  const isType = node?.type === 'TSInterfaceDeclaration' || node?.type === 'TSTypeAliasDeclaration';
  return isType ? [node.id.name] : declaredNames(node);
}

function load(path: string): File {
  let file = files.get(path);
  if (!file) {
    const text = readFileSync(path, 'utf8');
    const { program, comments } = parseSync(path, text);
    file = { text, program, comments };
    files.set(path, file);
  }
  return file;
}

function cell(text: string): string {
  return text.replace(/\s+/g, ' ').trim().replaceAll('|', '\\|');
}

function code(text: string): string {
  return `\`${cell(text)}\``;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(API_PAGE, kernelApi());
