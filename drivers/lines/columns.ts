import { WattomataError } from "../../src/core/errors.js";
import type { BaseUnit, Unit } from "../../src/core/units.js";
import { parseColumnUnit } from "../../src/measurement/trace/signals/signal.js";

const MAX_CHANNELS = 32;
const NEXT_STEP = "List each field of a line in order, as in time=us, shunt=ignore, current=mA, marker=digital.";

export interface LineField {
  index: number;
  unit: Unit;
}

/** What each field of a printed line is. The unit decides, and the name matters only for a digital channel. */
export interface Columns {
  count: number;
  quantity: "current" | "power";
  value: LineField;
  time?: LineField;
  voltage?: LineField;
  channels: string[];
  channelIndices: number[];
}

function refuse(reason: string): never {
  throw new WattomataError(reason, { nextStep: NEXT_STEP });
}

export function parseColumns(specs: readonly string[]): Columns {
  const measured = new Map<BaseUnit, LineField>();
  const digital = new Map<string, number>();
  for (const [index, spec] of specs.entries()) {
    const [, name, kind] = /^(.+?)\s*=\s*([^=]+)$/.exec(spec.trim()) ?? [];
    if (name === undefined || kind === undefined) refuse(`the column "${spec}" does not say what it holds`);
    const unit = parseColumnUnit(kind);
    if (unit === "digital") {
      if (digital.has(name)) refuse(`two digital columns are called "${name}"`);
      digital.set(name, index);
    }
    if (typeof unit === "string") continue;
    if (unit.base === "J" || unit.base === "C" || (unit.base === "s" && unit.scale < 0)) {
      refuse(`the column "${spec}" is not a time, a current, a voltage or a power`);
    }
    if (measured.has(unit.base)) refuse(`two columns are in ${unit.base}, and only one can be used`);
    measured.set(unit.base, { index, unit });
  }
  if (digital.size > MAX_CHANNELS) refuse(`there are more than ${MAX_CHANNELS} digital columns`);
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
