// Writes the `.dfa` of one or many profiles.
import { Document, isCollection, visit } from "yaml";
import { groupBy, thinnedWithEnds, unique } from "../../core/arrays.js";
import { formatCount } from "../../core/units.js";
import { compareValues, type Value } from "../../core/values.js";
import { INITIAL_STATE } from "../../device/automaton/types.js";
import { argumentsOf, type HelperCalls, type ProfiledRun } from "./segments.js";
import type { ProfileEvent } from "./types.js";

const MAX_VALUES = 16;

function valuesOf(values: ReadonlyArray<Value | undefined>): Value[] {
  return thinnedWithEnds(unique(values.filter((value) => value !== undefined)).sort(compareValues), MAX_VALUES);
}

function activityEntry(events: readonly ProfileEvent[], states: string[]): object {
  const args = argumentsOf(events).map((name) => ({
    name,
    values: valuesOf(events.map((event) => event.arguments?.[name])),
  }));
  return { loop: states, ...(args.length > 0 && { arguments: args }) };
}

export function automatonText(runs: readonly ProfiledRun[], calls: HelperCalls): string {
  const states = unique(runs.flatMap(({ profile }) => profile.states.map(({ name }) => name)));
  const parameters = unique(runs.flatMap((run) => [...(run.parameters?.keys() ?? [])]));
  const transition = new Map<string, object>();
  if (parameters.length > 0) {
    const args = parameters.map((name) => ({
      name,
      values: valuesOf(runs.map((run) => run.parameters?.get(name))),
      parameter: name,
    }));
    transition.set(calls.configure, { loop: [INITIAL_STATE, ...states], arguments: args });
  }
  for (const state of states) transition.set(calls.enter(state), { src: [INITIAL_STATE, ...states], dst: state });
  const events = runs.flatMap(({ profile }) => profile.events);
  for (const [name, own] of groupBy(events, ({ activity }) => activity))
    transition.set(name, activityEntry(own, states));
  const document = new Document(
    { ...(parameters.length > 0 && { parameters }), states, transition },
    { aliasDuplicateObjects: false },
  );
  visit(document, {
    Seq(_, list) {
      list.flow = !list.items.some(isCollection);
    },
  });
  document.commentBefore = [
    ` Written by wattomata profile, from ${formatCount(runs.length, "recording")}. The figures are in model.json.`,
    " Each activity is a call. The calls that enter a state take no time and no energy.",
  ].join("\n");
  return document.toString({ flowCollectionPadding: false, lineWidth: 120 });
}
