// The study as an SVG: a row of panels for each measure, a column for each nesting rate, and a line for each policy.
import { CPUS, NESTINGS, POLICIES, type Result } from './study.ts';

const MEASURES = {
  locks: 'Pool locks per 1,000 operations',
  overlaps: 'Overlapping refills per 1,000 operations',
  lowest: 'Lowest level, in % of the minimum',
} as const;
type Measure = keyof typeof MEASURES;

/** Colours that the colour-blind can tell apart, and dashes for where lines coincide. */
const STYLES = {
  a: { label: 'a: never skip', colour: '#d55e00', dashes: 'none' },
  b: { label: 'b: two local objects', colour: '#e69f00', dashes: '9 4' },
  c: { label: 'c: one local, above half', colour: '#009e73', dashes: '2 4' },
  d: { label: 'd: another refills, above half', colour: '#0072b2', dashes: 'none' },
};

const PANEL = { width: 230, height: 140 };
const PITCH = { x: 280, y: 215 };
const MARGIN = { left: 50, top: 95 };
const GRID_LINES = 4;

export function plot(results: readonly Result[]): string {
  const measures = Object.keys(MEASURES) as Measure[];
  const width = MARGIN.left + PITCH.x * NESTINGS.length - 20;
  const height = MARGIN.top + PITCH.y * measures.length - 30;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    '<title>The refill policies of debugobjects, compared</title>',
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...POLICIES.map((policy, index) => group(MARGIN.left + index * 195, 22, legendEntry(policy))),
    ...measures.map((measure, index) => group(MARGIN.left, MARGIN.top + index * PITCH.y, row(results, measure))),
    '</svg>\n',
  ].join('\n');
}

function legendEntry(policy: Result['policy']): string[] {
  return [line(policy, ['0,0', '28,0']), text(34, 4, 'start', STYLES[policy].label)];
}

/** Its panels share one scale. */
function row(results: readonly Result[], measure: Measure): string[] {
  const top = GRID_LINES * roundUp(Math.max(...results.map((result) => result[measure])) / GRID_LINES);
  const panels = NESTINGS.map((nesting, index) => {
    const shown = results.filter((result) => result.nesting === nesting);
    const title = text(PANEL.width / 2, -8, 'middle', `${nesting}% nesting`);
    return group(index * PITCH.x, 0, [title, ...axes(top), ...curves(shown, measure, top)]);
  });
  return [`<text y="-28" font-size="14" font-weight="bold">${MEASURES[measure]}</text>`, ...panels];
}

function axes(top: number): string[] {
  const levels = Array.from({ length: GRID_LINES + 1 }, (_, index) => (top * index) / GRID_LINES);
  return [
    ...levels.map((level) => `<path d="M0 ${y(level, top)}h${PANEL.width}" stroke="#ddd"/>`),
    ...levels.map((level) => text(-6, y(level, top) + 4, 'end', level)),
    ...CPUS.map((cpus) => text(x(cpus), PANEL.height + 16, 'middle', cpus)),
    text(PANEL.width / 2, PANEL.height + 31, 'middle', 'CPUs'),
  ];
}

function curves(results: readonly Result[], measure: Measure, top: number): string[] {
  return POLICIES.toReversed().map((policy) => {
    const own = results.filter((result) => result.policy === policy);
    return line(
      policy,
      own.map((result) => `${x(result.cpus)},${y(result[measure], top)}`),
    );
  });
}

function x(cpus: number): number {
  return Math.round((PANEL.width * Math.log(cpus)) / Math.log(Math.max(...CPUS)));
}

function y(value: number, top: number): number {
  return Math.round(10 * PANEL.height * (1 - value / top)) / 10;
}

/** To a multiple of half the power of ten below it. */
function roundUp(value: number): number {
  const step = 10 ** Math.floor(Math.log10(value)) / 2;
  return Math.ceil(value / step) * step;
}

function line(policy: Result['policy'], points: string[]): string {
  const { colour, dashes } = STYLES[policy];
  return `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="2" stroke-dasharray="${dashes}"/>`;
}

function text(left: number, baseline: number, anchor: string, content: string | number): string {
  return `<text x="${left}" y="${baseline}" text-anchor="${anchor}" fill="#333">${content}</text>`;
}

function group(left: number, top: number, parts: string[]): string {
  return `<g transform="translate(${left} ${top})">\n${parts.join('\n')}\n</g>`;
}
