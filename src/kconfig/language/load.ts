// From the top Kconfig file to a finished model.
import { DiagnosticError } from '../../ground/diagnostic.ts';
import type { Model } from '../model/model.ts';
import { checkProperties } from './checks.ts';
import { gatherChoices } from './choices.ts';
import { orderSymbols } from './order.ts';
import { Parser, type ParserHost } from './parser.ts';
import { Sources } from './sources.ts';

export interface Loaded {
  model: Model;
  sources: Sources;
}

export async function loadModel(topFile: string, roots: readonly string[], host: ParserHost): Promise<Loaded> {
  return (await tryLoad(topFile, roots, host)) ?? loadModel(topFile, roots, { ...host, mayOverlap: false });
}

/**
 * The parser runs ahead of the probes on the bet that each answers with a plain constant. Undefined means that the bet
 * was lost: nothing has been printed, and the files must be read again in step with the probes.
 */
async function tryLoad(topFile: string, roots: readonly string[], host: ParserHost): Promise<Loaded | undefined> {
  const heldBack: (() => void)[] = [];
  const sources = new Sources(roots);
  const parser = new Parser(sources, {
    ...host,
    print: (text) => heldBack.push(() => host.print(text)),
    report: (diagnostic) => heldBack.push(() => host.report(diagnostic)),
  });
  let isBetLost = false;
  try {
    await parser.parse(topFile);
    gatherChoices(parser.model);
    orderSymbols(parser.model);
    isBetLost = !(await fillPlaceholders(parser));
  } catch (thrown) {
    isBetLost = parser.hasRunAhead && thrown instanceof DiagnosticError;
    if (!isBetLost) throw thrown;
  } finally {
    if (!isBetLost) for (const say of heldBack) say();
  }
  if (isBetLost) return undefined;
  checkProperties(parser.model, host.report);
  return { model: parser.model, sources };
}

async function fillPlaceholders({ model, placeholders }: Parser): Promise<boolean> {
  for (const { constant, answer } of placeholders) {
    constant.name = await answer();
    if (constant.name === 'y' || constant.name === 'n') constant.type = 'tristate';
    else if (constant.name === '' || constant.name === 'm' || model.option(constant.name)) return false;
  }
  return true;
}
