import type { Observer } from "../core/observer.js";
import { readAutomaton } from "../device/automaton/read.js";
import type { Automaton } from "../device/automaton/types.js";
import { foreignModel } from "../model/file/dfatool-model.js";
import { readModel } from "../model/file/read.js";
import type { Model } from "../model/types.js";

function hasCosts({ states, transitions }: Automaton): boolean {
  const costs = [
    ...Array.from(states.values(), ({ power }) => power),
    ...[...transitions.values()].flatMap(({ duration, energy, timeout }) => [duration, energy, timeout]),
  ];
  return costs.some((cost) => cost?.static !== undefined || cost?.function !== undefined);
}

/** Like `readModel`, but an automaton without costs gives an empty model, so that its graph can be drawn. */
export async function readDrawable(path: string, observer: Observer): Promise<Model> {
  if (!/\.(?:dfa|ya?ml)$/i.test(path) || hasCosts(await readAutomaton(path))) return readModel(path, observer);
  return { ...foreignModel("data-sheet", path, []), automaton: await readAutomaton(path, observer) };
}
