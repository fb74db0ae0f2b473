// One run of a torture, as data that can be varied and shrunk, and as the commands that it stands for.
import { shellQuote } from '../../ground/shell-quote.ts';
import type { Failure, Trial } from '../search/trial.ts';

/** What every script begins and ends with. */
export interface Frame {
  /** The user's commands, on whichever side of the loading they belong. */
  before?: string;
  after?: string;
  /** Those that `before` leaves to be loaded, in order. */
  loads: { name: string; command: string }[];
  /** Newest first. */
  unloads: string[];
}

export interface Script {
  parameters: { module: string; name: string; value: number | string }[];
  /** Whether the jobs start without waiting for the last module's init. */
  isEager?: boolean;
  jobs: Job[];
  unloads: boolean;
  seed: number;
  failure?: Failure;
  /** When a call that waits gets a signal. */
  patienceMs?: number;
  /** Whether the run is made to count the calls that could fail. */
  counts?: boolean;
}

/** A process. It alone uses the file that it holds, and closes it only when its calls are over. */
export interface Job {
  held?: { path: string; mode: '<' | '>' | '>>' | '<>' };
  calls: Call[];
  isBackground?: boolean;
}

export type Call = (FileCall | { kind: 'event'; command: string }) & { times?: number };

export interface FileCall {
  kind: 'read' | 'write' | 'seek' | 'ioctl' | 'poll';
  path: string;
  /** The size of a read or a write, the offset of a seek, or an ioctl's request. A write without one is as long as its values. */
  number?: number;
  /** What is written or passed. A read has how many blocks, and a seek has from where. */
  values: (number | string)[];
  /** Whether `values` are joined as text, or are 32-bit fields, or the first is an ioctl's argument itself. */
  form?: 'text' | 'fields' | 'value';
  /** Whether it opens the file for itself even if its job holds it. */
  reopens?: boolean;
  isNonblocking?: boolean;
  isUnprivileged?: boolean;
}

const HELD = 3;
/** For an ioctl whose request has no size. */
const USUAL_BUFFER = 256;

/** Given `commands`, it is the run of a replay, which goes to the end. */
export function trialOf(frame: Frame, script: Script, commands?: string): Trial {
  const { seed, failure, patienceMs } = script;
  const commandLine = patienceMs === undefined ? undefined : `signal_after_ms=${patienceMs}`;
  const isBrief = commands === undefined && !script.counts;
  return {
    ...(failure ?? { seed }),
    variant: { commands: commands ?? commandsOf(frame, script), seed, commandLine, isBrief },
  };
}

export function commandsOf({ before, after, loads, unloads }: Frame, script: Script): string {
  const loading = loads.map(({ name, command }, index) => {
    const own = script.parameters.filter(({ module }) => module === name);
    const words = [command, ...own.map(({ name, value }) => shellQuote(`${name}=${value}`))].join(' ');
    return script.isEager && !after && index === loads.length - 1 ? `${words} &` : words;
  });
  const running = [...loading, ...(after ? [after] : []), ...script.jobs.map(jobText)];
  const waits = running.some((command) => command.endsWith(' &'));
  const unloading = script.unloads ? unloads.map((name) => `rmmod ${shellQuote(name)}`) : [];
  return joined([...(before ? [before] : []), ...running, ...(waits ? ['wait'] : []), ...unloading]);
}

export function sizeOfRequest(request: number): number {
  return (request >>> 16) & 0x3fff;
}

export function callsOf({ jobs }: Script): Call[] {
  return jobs.flatMap(({ calls }) => calls);
}

/** Roughly how many commands it runs. */
export function lengthOf(script: Script): number {
  return callsOf(script).reduce((sum, { times = 0 }) => sum + 1 + times / 8, script.parameters.length / 2);
}

export function event(command: string): Call {
  return { kind: 'event', command };
}

/** A job of its own for each. */
export function inTurn(calls: readonly Call[]): Job[] {
  return calls.map((call) => ({ calls: [call] }));
}

function joined(commands: string[]): string {
  return commands.reduce((text, command) => text + (text === '' ? '' : text.endsWith(' &') ? ' ' : '; ') + command, '');
}

function jobText({ held, calls, isBackground }: Job): string {
  const commands = calls.map((call) => {
    const text = call.kind === 'event' ? call.command : callText(call, call.path === held?.path && !call.reopens);
    return call.times ? `for i in $(seq ${call.times}); do ${text}; done` : text;
  });
  const list = commands.join('; ') || ':';
  const isGroup = held || (isBackground && list.includes(';') && !(calls.length === 1 && calls[0]?.times));
  const group = isGroup ? `{ ${list}; }` : list;
  return group + (held ? ` ${HELD}${held.mode} ${shellQuote(held.path)}` : '') + (isBackground ? ' &' : '');
}

function callText(call: FileCall, isHeld: boolean): string {
  const { kind, number, values, form, isNonblocking } = call;
  const path = shellQuote(call.path);
  const file = isHeld ? HELD : path;
  // Only a file that root has opened gets another user as far as the driver.
  const user = call.isUnprivileged && isHeld ? 'sudo -u user ' : '';
  const syscall = `${user}syscall${isNonblocking && !isHeld ? ' -n' : ''}`;
  const text = values.join('');
  switch (kind) {
    case 'poll':
      return `poll -t ${number}${values.length > 0 ? ' -w' : ''} ${path}`;
    case 'seek':
      return `${syscall} lseek ${file} ${number} ${text}`;
    case 'read':
      if (!number) return `${syscall} read ${file} 0`;
      if (isHeld) return `${user}dd bs=${number} count=${text} <&${HELD}`;
      return `dd if=${path} bs=${number} count=${text}${isNonblocking ? ' iflag=nonblock' : ''}`;
    case 'write': {
      const line = /^(\w[ -~]*)\n$/.exec(text)?.[1];
      if (line && form === 'text' && number === undefined && !isNonblocking && !user)
        return `echo ${shellQuote(line)} ${isHeld ? `>&${HELD}` : `> ${path}`}`;
      const bytes = form === 'text' ? Buffer.from(text, 'latin1') : packed(values);
      return `${syscall} write ${file} ${shellQuote(escaped(bytes))}${number === undefined ? '' : ` ${number}`}`;
    }
    case 'ioctl':
      return user + ioctlText(call, file);
  }
}

function ioctlText({ number: request = 0, values, form }: FileCall, file: string | number): string {
  const operands = `${file} ${request < 0x100 ? request : `0x${request.toString(16)}`}`;
  const hasBuffer = request >>> 30 !== 0;
  if (form === 'text') return `ioctl -s ${operands} ${shellQuote(values.join('').replace(/[^ -~]/g, ''))}`;
  if (form === 'value') return `ioctl ${hasBuffer ? '-v ' : ''}${operands} ${values[0]}`;
  const value = BigInt(`0x0${packed(values).reverse().toString('hex')}`);
  const size = hasBuffer ? '' : `-n ${USUAL_BUFFER} `;
  return `ioctl ${size}${operands} ${value < 0x10000 ? value : `0x${value.toString(16)}`}`;
}

function packed(values: FileCall['values']): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(Number(value) >>> 0, 4 * index);
  return bytes;
}

/** As `syscall write` takes them. */
export function escaped(bytes: Buffer): string {
  const hex = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return bytes
    .toString('latin1')
    .replace(/[^ -~]|[\\']/g, (character) => (character === '\n' ? '\\n' : hex(character)));
}
