// A battery's life if a span repeats, from the fields beside the plot.
import { messageOf } from "../../../core/errors.js";
import { implausibleValueIn } from "../../../core/implausible.js";
import type { Warning } from "../../../core/observer.js";
import { parseQuantity } from "../../../core/units.js";
import { batteryWarnings, lifeAt, parseBattery, selfDischargeWarnings } from "../../../prediction/predict/battery.js";
import { warningText } from "../../page/warning-text.js";
import { showQuantity } from "../../quantity.js";
import type { SpanFigures } from "../protocol.js";

/** As they were typed. */
export interface LifeFields {
  battery: string;
  /** From one start of the span to the next. If it is empty, the span repeats without a pause. */
  every: string;
  /** The current for the rest of that time. If it is empty, the baseline is taken. */
  between: string;
}

export interface LifeContext {
  baseline_A?: number;
  selfDischarge_Hz?: number;
}

export interface SpanLife {
  life_s?: number;
  /** What the life rests on. It is about a line, so that what stands below it keeps its place. */
  note?: string;
  /** Why there is no life, or why it is probably wrong. */
  cautions: string[];
}

const sentence = (warning: Warning): string => `${warningText(warning)} ${warning.nextStep}`;

/** The means over a whole period. */
function withPause(figures: SpanFigures, { every, between }: LifeFields, baseline_A?: number): SpanFigures {
  const { duration_s, mean_current_A = Number.NaN, mean_power_W, mean_voltage_V = Number.NaN } = figures;
  const share = duration_s / parseQuantity(every, "s");
  if (!(share > 0 && share <= 1)) throw new Error(`The span is longer than ${every}, so it cannot repeat that often.`);
  const between_A = between ? parseQuantity(between, "A") : baseline_A;
  if (between_A === undefined || between_A < 0) throw new Error("Type the current in between, such as 2uA.");
  return {
    ...figures,
    mean_current_A: share * mean_current_A + (1 - share) * between_A,
    mean_power_W: mean_power_W && share * mean_power_W + (1 - share) * between_A * mean_voltage_V,
  };
}

/**
 * A capacity without a voltage is divided by the mean current. Others go by energy, as in `predict`, and where the trace
 * has no voltage, the battery's is taken.
 */
export function lifeOfSpan(figures: SpanFigures, fields: LifeFields, context: LifeContext): SpanLife {
  try {
    const isCharge = /^[^@]*Ah$/.test(fields.battery);
    // At one volt, joules are coulombs and watts are amperes.
    const rated = parseBattery(isCharge ? `${fields.battery}@1V` : fields.battery);
    const battery = { ...rated, selfDischarge_Hz: context.selfDischarge_Hz };
    const { mean_current_A = Number.NaN, mean_power_W } = fields.every
      ? withPause(figures, fields, context.baseline_A)
      : figures;
    const power_W = (isCharge ? undefined : mean_power_W) ?? mean_current_A * (battery.voltage_V ?? Number.NaN);
    const life_s = power_W > 0 ? lifeAt(battery, power_W) : undefined;
    const implausible = fields.every ? implausibleValueIn(`${fields.every} ${fields.between}`)?.warning : undefined;
    const isLong = selfDischargeWarnings(battery, life_s ?? 0).length > 0;
    const notes = [
      fields.every && mean_current_A > 0 && `That is a mean of ${showQuantity(mean_current_A, "A", 4)}.`,
      isLong && "This leaves out self-discharge, which --self-discharge adds.",
    ];
    return {
      life_s,
      note: notes.filter(Boolean).join("\n") || "The life if this span repeats without a pause.",
      cautions: [...batteryWarnings(rated), ...(implausible ? [implausible] : [])].map(sentence),
    };
  } catch (error) {
    return { cautions: [messageOf(error)] };
  }
}
