// Prompts that can never be turned on. What another architecture or another compiler could change may take any value here,
// so an option is reported only if it is dead for all of them.
import { dependenciesOf } from '../model/conditions.ts';
import { forEachSymbol } from '../model/expression.ts';
import { type Expression, hasPrompt, isLogical, type Place, type Sym } from '../model/model.ts';
import type { Project } from '../project.ts';
import { Circuit, type Wire } from '../sat/circuit.ts';
import { Wiring } from '../sat/wiring.ts';
import { Configuration } from '../values/configuration.ts';
import { TreeSources } from '../why/sources.ts';
import { type Finding, finding, type Progress } from './finding.ts';
import { NUMBER } from './names.ts';

const SAMPLES = 36;

export async function checkDeadOptions(
  project: Project,
  hasUnreadFiles: boolean,
  progress: Progress,
): Promise<Finding[]> {
  const { model } = project;
  const sources = new TreeSources(project);
  const comesFromMacro = (expression: Expression | undefined, { file, line }: Place): boolean => {
    let hasLiteral = false;
    forEachSymbol(expression, ({ isConstant, type }) => {
      hasLiteral ||= isConstant || !type;
    });
    return hasLiteral && sources.linesOf(file)[line - 1]?.includes('$(') === true;
  };
  const isFree = (symbol: Sym): boolean => {
    const { type, name, entries, defaults } = symbol;
    // A number is an undefined name too. `depends on BROKEN` and `depends on n` switch an option off on purpose.
    if (!type) return !NUMBER.test(name);
    if (name === 'BROKEN') return true;
    if (hasUnreadFiles && (!hasPrompt(symbol) || entries.some(({ file }) => file.startsWith('arch/')))) return true;
    return (
      entries
        .flatMap(dependenciesOf)
        .some((one) => one.expression === model.tristates[0] || comesFromMacro(one.expression, one)) ||
      entries.some(({ prompt }) => prompt && comesFromMacro(prompt.condition, prompt)) ||
      defaults.some((one) => comesFromMacro(one.value, one) || comesFromMacro(one.condition, one))
    );
  };

  const circuit = await Circuit.create({ leans: false });
  const wiring = new Wiring(circuit, new Configuration(model), { isFree });
  const prompts = model.options.filter((symbol) => isLogical(symbol) && hasPrompt(symbol));
  const open = new Map(prompts.map((symbol) => [symbol, wiring.level(symbol)[0]]));
  const strikeOff = (isOn: (wire: Wire) => boolean): void => {
    for (const [symbol, wire] of open) if (isOn(wire)) open.delete(symbol);
  };
  // Chance proves nearly all of them alive, a thousand times quicker than the solver.
  for (let round = 0; round < SAMPLES && open.size > 0; round++) strikeOff(circuit.sample(1 + (round % 6), round));
  const findings: Finding[] = [];
  for (const [symbol, wire] of open) {
    progress('options', prompts.length - open.size, prompts.length);
    open.delete(symbol);
    const isPossible = circuit.allows([wire]);
    if (isPossible) strikeOff((other) => circuit.isOn(other));
    else findings.push(complaint(symbol, isPossible === false));
  }
  circuit.dispose();
  return findings;
}

function complaint({ name, entries }: Sym, isProven: boolean): Finding {
  const at = entries[0] as Place;
  if (!isProven) return finding('undecided', at, `could not decide whether ${name} can be turned on`);
  return finding(
    'dead-option',
    at,
    `${name} can never be turned on`,
    `'tkconfig enable -n ${name}' names the conflict`,
  );
}
