import { at, groupBy, unique } from "../../core/arrays.js";
import type { Value } from "../../core/values.js";
import { transitionNamed } from "../automaton/step.js";
import type { Automaton, Call, Transition } from "../automaton/types.js";

/** Up to here each list of arguments is compiled as the user would write it, whatever its types. */
const MAX_LITERAL_CALLS = 24;
const MAX_INTEGER = 2 ** 31 - 1;

/** How an argument gets into a call: as it is spelled, as a number in the table, or by its index in the table. */
export type SiteArgument =
  { kind: "literal"; value: Value } | { kind: "integer"; values: number[] } | { kind: "choice"; values: Value[] };

/** One call in the generated C. */
export interface CallSite {
  transition: Transition;
  arguments: SiteArgument[];
}

export interface CallSites {
  sites: CallSite[];
  /** The index of the site that makes `call`, and the numbers that this site reads from the table. */
  locate(call: Call): { site: number; operands: number[] };
}

const isInteger = (value: Value): value is number => Number.isInteger(value) && Math.abs(Number(value)) <= MAX_INTEGER;
const keyOf = ({ call, args }: Call): string => JSON.stringify([call, args]);

function sharedArgument(values: Value[]): SiteArgument {
  if (values.length === 1) return { kind: "literal", value: at(values, 0) };
  return values.every(isInteger) ? { kind: "integer", values } : { kind: "choice", values };
}

function operandsOf(argument: SiteArgument, value: Value): number[] {
  if (argument.kind === "literal") return [];
  if (argument.kind === "choice") return [argument.values.indexOf(value)];
  // The sign goes into the lowest bit, which keeps small negative numbers short.
  return [2 * Math.abs(Number(value)) + Number(Number(value) < 0)];
}

/** A site for each distinct call, but a single one for a transition that has many. */
export function callSitesOf(automaton: Automaton, calls: readonly Call[]): CallSites {
  const sites: CallSite[] = [];
  const siteOf = new Map<string, number>();
  const distinct = new Map(calls.map((call) => [keyOf(call), call]));
  for (const [name, uses] of groupBy(distinct.values(), ({ call }) => call)) {
    const transition = transitionNamed(automaton, name);
    for (const group of uses.length > MAX_LITERAL_CALLS ? [uses] : uses.map((use) => [use])) {
      for (const use of group) siteOf.set(keyOf(use), sites.length);
      const columns = transition.arguments.map((_, index) => unique(group.map(({ args }) => at(args, index))));
      sites.push({ transition, arguments: columns.map(sharedArgument) });
    }
  }
  return {
    sites,
    locate(call) {
      const site = siteOf.get(keyOf(call)) as number;
      const operands = at(sites, site).arguments.flatMap((argument, index) =>
        operandsOf(argument, at(call.args, index)),
      );
      return { site, operands };
    },
  };
}
