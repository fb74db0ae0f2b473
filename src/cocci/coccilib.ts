// What a script rule can call. The names and formats are those of Coccinelle's Python library.

/** One element of a position metavariable. Lines count from 1 and columns from 0. */
export interface Position {
  file: string;
  line: number;
  column: number;
  line_end: number;
  column_end: number;
  /** The function that it is in. */
  current_element: string;
}

interface ScriptHost {
  print(line: string): void;
  /** Keeps or drops the match that the script is running for. */
  include(isKept: boolean): void;
}

export function scriptGlobals({ print, include }: ScriptHost): Record<string, unknown> {
  const printing =
    <Args extends unknown[]>(build: (...args: Args) => string) =>
    (...args: Args): void =>
      print(build(...args));
  const printAll = printing((...values: unknown[]) => values.join(' '));
  const secondary = (message: string, position: Position): void => print(build_link(position, message, 'ovl-face2'));
  return {
    print: printAll,
    console: { log: printAll },
    coccilib: {
      report: { build_report, print_report: printing(build_report) },
      org: {
        build_link,
        build_todo,
        print_link: printing(build_link),
        print_todo: printing(build_todo),
        print_safe_link: printing(build_link),
        print_safe_todo: printing(build_todo),
      },
    },
    cocci: {
      include_match: include,
      print_main: (message: string, [main]: [Position]) =>
        print(build_todo(main, `${message} ${main.file}::${main.line}`)),
      print_sec: (message: string, [first]: [Position]) => secondary(message, first),
      print_secs: (message: string, positions: Position[]) => {
        for (const position of positions) secondary(message, position);
      },
    },
  };
}

function build_report(position: Position, message: string): string {
  const { file, line, column, column_end } = checked(position);
  return `${file}:${line}:${column}-${column_end}: ${message}`;
}

/** Org mode has no way to quote a bracket in a link. */
function build_link(position: Position, message = '', face = 'ovl-face1'): string {
  const { file, line, column, column_end } = checked(position);
  const label = message ? String(message).replaceAll('[', '@(').replaceAll(']', ')') : `${file}::${line}`;
  return `[[view:${file}::face=${face}::linb=${line}::colb=${column}::cole=${column_end}][${label}]]`;
}

function build_todo(position: Position, message = '', face?: string): string {
  return `* TODO ${build_link(position, message, face)}`;
}

function checked(position: Position): Position {
  if (typeof position?.line !== 'number') throw new TypeError('expected one position, such as p[0]');
  return position;
}
