// Scripts for dash and for our shell, made from a stream of choices. Each ends, and runs only what both have built in.

const NAMES = ['a', 'b', 'c'];
const NUMBERS = ['n', 'm'];
const TEXTS = ['x', 'y', 'ab', 'a.b.c', 'p/q/r', '1', '07', ':', 'u:v::w', '=', '%s'];
const QUOTED = ['', ' ', 'two words', ' lead', 'trail ', 'a : b', '*', 'x\ty', '!', '(', '-z', 'a\nb'];
const PATTERNS = ['*', '?', 'a*', '*b', '*.', '.*', '*/', '/*', '[a-c]', '[!x]*', '"*"', 'x', '$a', '"$b"', '* ', '*:'];
const OPERATORS = '+ - * / % << >> < <= > >= == != & ^ | && ||'.split(' ');

export function script({ below, pick, chance }) {
  let counters = 0;
  const several = (most, make, joiner = ' ') => Array.from({ length: 1 + below(most) }, make).join(joiner);
  const oneOf = (...makers) => pick(makers)();

  const sum = (depth) =>
    depth === 0
      ? pick([...NUMBERS, '$n', '$#', '0', '1', '2', '7', '0x1f', '010', '4611686018427387904', 'unset'])
      : oneOf(
          () => sum(0),
          () => `${sum(depth - 1)} ${pick(OPERATORS)} ${sum(depth - 1)}`,
          () => `${sum(depth - 1)} ${pick(OPERATORS)} ${sum(depth - 1)}`,
          () => `${pick('-~!+')}(${sum(depth - 1)})`,
          () => `(${sum(depth - 1)} ? ${sum(depth - 1)} : ${sum(0)})`,
          () => `(${pick(NUMBERS)} ${pick(['=', '+=', '*=', '^=', '>>='])} ${sum(depth - 1)})`,
        );

  const parameter = () => pick([...NAMES, ...NAMES, ...NUMBERS, '1', '2', 'unset']);
  const expansion = (depth) =>
    oneOf(
      () => `\${${parameter()}}`,
      () => `\${${parameter()}}`,
      () => pick(['$#', '$?', '$*', '$@']),
      () => `\${#${parameter()}}`,
      () => `\${${parameter()}${pick(['-', ':-', '+', ':+'])}${pick(['', 'd', 'd e', '"d  e"', '$a', '"$b"'])}}`,
      () => `\${${pick(NAMES)}${pick(['=', ':='])}${pick(TEXTS)}}`,
      () => `\${${parameter()}${pick(['#', '##', '%', '%%'])}${pick(PATTERNS)}}`,
      () => `$((${sum(2)}))`,
      () => (depth > 0 ? `$( ${list({ depth: depth - 1, callable: 0 })} )` : `\`echo ${pick(TEXTS)}\``),
    );
  const word = (depth) =>
    several(
      2,
      () =>
        oneOf(
          () => pick(TEXTS),
          () => `'${pick(QUOTED)}'`,
          () => expansion(depth),
          () => `"${expansion(depth)}"`,
        ),
      '',
    );
  const words = (depth) => several(3, () => word(depth));

  const question = () =>
    oneOf(
      () => `"$${parameter()}" ${pick(['=', '!='])} "${pick([...TEXTS, ...QUOTED])}"`,
      () => `$((${sum(1)})) ${pick(['-eq', '-ne', '-lt', '-le', '-gt', '-ge'])} ${below(4)}`,
      () => `${pick(['-n', '-z', '! -n'])} "$${parameter()}"`,
      () => `${pick(['-e', '-f', '-d', '-s', '-c'])} ${pick(['file', 'none', '.', '/dev/null'])}`,
      () => `"$${parameter()}"`,
    );
  const test = () =>
    chance(85) ? `[ ${question()} ]` : `test \\( -n "x$a" -a $n -gt 1 \\) ${pick(['-a', '-o'])} ! $m -eq ${below(3)}`;
  const format = () =>
    `%${pick(['', '-', '0', '+', '#', ' '])}${pick(['', '5', '12'])}${pick(['', '.3', '.0'])}${pick('duxXo')}`;

  const simple = ({ depth, callable, inLoop, inFunction }) =>
    oneOf(
      () => `printf '<%s>' ${words(depth)}`,
      () => `printf '<%s>' ${words(depth)}`,
      () => `echo . ${words(depth)}`,
      () => `printf '${format()}|%${pick(['', '-4', '6.2'])}s\\n' "$((${sum(2)}))" "$${parameter()}"`,
      () => `${pick(NAMES)}=${word(depth)}`,
      () => `${pick(NUMBERS)}=$((${sum(2)}))`,
      test,
      () => pick(['true', 'false', ':', '(exit 3)', 'echo . $?', 'echo . $?']),
      () => pick([`set -- ${words(0)}`, '[ $# -eq 0 ] || shift', `unset ${pick(NAMES)}`]),
      () => pick(['IFS=:', "IFS=' :'", 'IFS=', 'unset IFS', `eval '${pick(NAMES)}=$1; echo . $#'`]),
      () => `${pick(['', 'IFS=: '])}read ${pick(['', '-r '])}${pick(['a', 'a b', 'a b c'])} < file`,
      () => (callable > 0 ? `${pick(['', 'c=lent '])}f${below(callable)} ${words(0)}` : 'false'),
      () => (inLoop ? `${test()} && ${pick(['break', 'continue'])} ${pick(['', '', '2'])}` : test()),
      () => (inFunction ? pick([`${test()} && return ${pick(['', 0, 4])}`, `local ${pick(NAMES)}=${word(0)}`]) : ':'),
      () => (chance(15) ? `exit ${below(3)}` : `echo . ${word(0)} ${pick(['>', '>>'])} file`),
    );

  function command(outer) {
    if (outer.depth === 0 || chance(55)) return simple(outer);
    const inner = { ...outer, depth: outer.depth - 1 };
    const apart = { ...inner, inLoop: false, inFunction: false };
    const body = (place = inner) => list({ ...place, inLoop: true });
    const counter = `i${counters++}`;
    const branch = () => `${several(2, () => pick(PATTERNS).replace(' ', '\\ '), '|')}) ${list(inner)};;`;
    return oneOf(
      () => `if ${list(inner)}; then ${list(inner)}; fi`,
      () => `if ${test()}\nthen ${list(inner)}\nelif ${job(inner)}; then ${list(inner)}; else ${list(inner)}; fi`,
      () => `for ${pick(NAMES)} ${chance(80) ? `in ${words(0)};` : ''} do ${body()}; done`,
      () => `while [ "$((${counter} += 1))" -le ${below(4)} ]; do ${body()}; done`,
      () => `until [ "$((${counter} += 1))" -gt 2 ]\ndo\n${body()}\ndone`,
      () => `case ${word(0)} in ${several(3, branch, '\n')} esac`,
      () => `{ ${list(inner)}; }`,
      () => `( ${list(apart)} )`,
      () => `( trap 'echo . bye $?' EXIT; ${list(apart)} )`,
      () => `printf '%s\\n' ${words(0)} | while read -r a b; do ${body(apart)}; done`,
      () => {
        const [dash, quote] = [pick(['', '-']), pick(['', '', "'"])];
        const text = `\t${pick(TEXTS)} "${expansion(0)}" \\$a\n\t ${expansion(0)}`;
        return `{ while IFS= read -r c; do printf '[%s]' "$c"; done <<${dash}${quote}END${quote}\n${text}\nEND\n}`;
      },
    );
  }

  const pipeline = (place) => `${chance(8) ? '! ' : ''}${command(place)}`;
  const job = (place) => (chance(25) ? `${pipeline(place)} ${pick(['&&', '||'])} ${pipeline(place)}` : pipeline(place));
  const list = (place) => several(3, () => job(place), pick(['; ', '\n']));

  const functions = [0, 1].map((n) => `f${n}() { ${list({ depth: 1, callable: n, inFunction: true })}; }`);
  const start = `set ${pick(['-e', '+e', '+e'])}; a='one  two' b=p/q.r n=3 m=-2; set -- '1 st' 2nd; echo ' k:l  m ' > file`;
  return [start, ...functions, ...Array.from({ length: 4 }, () => job({ depth: 2, callable: 2 }))].join('\n');
}
