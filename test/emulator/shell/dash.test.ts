// Under sh's rules, the shell prints what dash prints and ends as dash ends. SHELL_SCRIPTS sets how many are generated.
import { describe, expect, it } from 'vitest';
import { lacks, run } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { generated } from '../../support/oracles.ts';
import { bootShell } from '../../support/shell.ts';
import { script } from './scripts.ts';

const FILES = {
  table: '  1 mem\n240 demo\n 10 misc\n\nBlock:\n',
  passwd: 'root:x:0\nnone\nuser:y:1000:\n',
  'sub/args.sh': 'echo $0 $# "$1" $KEPT $LOST; exit 7\n',
};

/** Each runs in a directory of its own, and all on one machine. */
async function compare(shell, text) {
  const [theirs, ours] = [0, 1].map(() => scratch({ ...FILES, script: text }));
  const expected = run('dash', ['script'], { cwd: theirs, env: { LC_ALL: 'C' }, input: '' });
  const { status, stdout, stderr } = await shell.run(`cd; cd ..${ours}; sh script`);
  expect({ status, stdout }, `${text}\n${expected.stderr}\n${stderr}`).toEqual({
    status: expected.status,
    stdout: expected.stdout,
  });
}

describe.skipIf(lacks('dash', 'dash'))('agrees with dash', async () => {
  const shell = await bootShell({ hostDirectory: '/' });

  it('on generated scripts', { timeout: 3_600_000 }, async () => {
    for (const text of generated(Number(process.env.SHELL_SCRIPTS ?? 150), script)) await compare(shell, text);
  });

  it.each([
    'f() { if [ $1 -le 1 ]; then echo 1; else echo $(($1 * $(f $(($1 - 1))))); fi; }; f 20',
    'f() { local x=in y; g; echo $x; }; g() { x=g; y=g; }; x=out; f; echo $x $y; unset -f f; f',
    'f() ( x=1; exit 2 ); f; echo $? $x; g() { echo a; } > out; g; cat out; true() { echo mine; }; true; command true',
    'cat <<A; cat <<-"B" | wc -l\none $((1 + 1)) `echo \\`echo x\\``\\\n joined\nA\n\t$x\n\tB\necho "$(cat <<C\n)\nC\n)"',
    'set -u; echo ${x-fine}; (echo $x); echo $?; (: ${x?why}); echo ${y:?}; echo never',
    'echo $((1 / 0)) || echo never',
    'f() { local all=$@ one=$1; echo "$all|$one"; shift 3; echo never; }; f "a  *" b',
    'set -e; if echo $(false; echo never); then (false; echo tested) || :; fi',
    'cat < none; echo $?; { echo never; } > none/x; echo $?; cat <<A\n$((1 / 0))\nA\necho $?',
    'KEPT=1 LOST=2; export KEPT; sh sub/args.sh "a b" c; echo $?; LOST=3 sh -ec \'echo $0 $1 $LOST; false; echo\' n o',
    'cd "$(dirname sub/args.sh)"; basename "$(pwd)"; basename a/b.ko .ko; dirname a; dirname /a; (. ./args.sh)',
    "printf '%s-%s\\n' a b c; printf '\\101\\t%%|%c|%5s|%-*d|%b|%d %d\\n' xy r 4 2 'a\\0101\\n' \"'a\" 0x10; printf '%b' 'a\\cb' c",
    "printf '%d\\n' x; echo $?; [ 1 -eq ]; echo $?; [ a = a; echo $?; [ x -lt 1 ]; echo $?; [ ! = ! ]; echo $?; [ -n ]; echo $?",
    'printf "a\\\\\\\\ b\\\\\\nc d\\ne" | { read x y; echo "$x|$y"; read z; echo $? $z; }',
    'cut -d: -f1,3- passwd; cut -sd : -f 2 passwd; cut -c-2,4 table; cut -f2 table; seq 1 3 8; seq 3 -1 1',
    'echo a | tee one two; echo b | tee -a one > /dev/null; cat one two; echo c | tee none/x three; echo $?; cat three',
    'm=demo; awk "\\$2==\\"$m\\" {print \\$1}" table; awk \'/m/ { print NR, $NF "!"; exit }\' table; awk \'$1 > 9\' table',
    "awk -F: -v u=user '$1 == u {print $3}' passwd; awk '$2 !~ /^m/ {print NF}' table; awk '{print}' passwd",
    '(exit 3) & p=$!; (exit 4) & wait $p; echo $?; wait; echo $?; { { echo in; } & wait; echo out; } & wait',
    'while :; do echo y; done | head -n 2; exec 3< table; (exec 3<&-); read x <&3; echo $x',
    'trap "echo first" EXIT; trap \'echo $?; exit 5\' 0 INT; set -e; false; echo never',
  ])('on %j', (text) => compare(shell, text));
});
