import { type Battery, lifeAt, parseBattery } from "../../../prediction/predict/battery.js";
import { batteryText } from "../../quantity.js";
import type { SpanFigures } from "../protocol.js";

/** A CR2032 coin cell's. */
const DEFAULT_CAPACITY = "220mAh";

export interface PageBattery {
  text: string;
  /** How long it lasts if a span repeats without a pause. */
  lifeOf(figures: SpanFigures): number | undefined;
}

/** By energy, as in `predict`. Where the trace has no voltage, the battery's is taken. */
function byEnergy(battery: Battery): PageBattery {
  return {
    text: batteryText(battery),
    lifeOf({ mean_power_W, mean_current_A = Number.NaN }: SpanFigures): number | undefined {
      const power_W = mean_power_W ?? mean_current_A * (battery.voltage_V ?? Number.NaN);
      return power_W > 0 ? lifeAt(battery, power_W) : undefined;
    },
  };
}

/** A capacity without a voltage is divided by the mean current. The self-discharge stays that of the `given` battery. */
export function typedBattery(text: string, given?: Battery): PageBattery {
  const selfDischarge_Hz = given?.selfDischarge_Hz;
  if (!/^[^@]*Ah\s*$/.test(text)) return byEnergy({ ...parseBattery(text), selfDischarge_Hz });
  // At one volt, joules are coulombs and watts are amperes.
  const { lifeOf } = byEnergy({ ...parseBattery(`${text}@1V`), selfDischarge_Hz });
  return { text: text.trim(), lifeOf: (figures) => lifeOf({ ...figures, mean_power_W: undefined }) };
}

export function firstBattery(given: Battery | undefined): PageBattery {
  return given ? byEnergy(given) : typedBattery(DEFAULT_CAPACITY);
}
