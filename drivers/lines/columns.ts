import { WattomataError } from "../../src/core/errors.js";
import { type BaseUnit, parseUnit, type Unit } from "../../src/core/units.js";

const MOST_CHANNELS = 32;
const NEXT_STEP = 'List each field of a line in order, as in time=us, current=mA, with "-" for one to skip.';

export interface Column {
  index: number;
  unit: Unit;
}

/** What each field of a printed line is. The unit decides, and the name matters only for a digital channel. */
export interface Columns {
  count: number;
  quantity: "current" | "power";
  value: Column;
  time?: Column;
  voltage?: Column;
  channels: string[];
  channelIndices: number[];
}

function refuse(reason: string): never {
  throw new WattomataError(reason, { nextStep: NEXT_STEP });
}

export function parseColumns(specs: readonly string[]): Columns {
  const measured = new Map<BaseUnit, Column>();
  const digital = new Map<string, number>();
  for (const [index, spec] of specs.entries()) {
    const [name = "", symbol] = spec.split("=").map((part) => part.trim());
    if (symbol === undefined) {
      if (name === "" || digital.has(name)) refuse(`the digital column "${name}" needs a name of its own`);
      if (name !== "-") digital.set(name, index);
      continue;
    }
    const unit = parseUnit(symbol);
    if (!unit || !["s", "A", "V", "W"].includes(unit.base)) {
      refuse(`the column "${spec}" has no unit of time, current, voltage or power`);
    }
    if (measured.has(unit.base)) refuse(`two columns are in ${unit.base}, and only one can be used`);
    measured.set(unit.base, { index, unit });
  }
  if (digital.size > MOST_CHANNELS) refuse(`there are more than ${MOST_CHANNELS} digital columns`);
  return {
    count: specs.length,
    quantity: measured.has("A") ? "current" : "power",
    value: measured.get("A") ?? measured.get("W") ?? refuse("no column is a current or a power"),
    time: measured.get("s"),
    voltage: measured.get("V"),
    channels: [...digital.keys()],
    channelIndices: [...digital.values()],
  };
}
