// A battery's life at a profile's long-run power. It equals `predict` on the profile's workload, but its interval also
// holds how little a short recording says about the rates.

import { type Observer, silent } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { isSteady } from "../../measurement/profile/long-run.js";
import type { Profile } from "../../measurement/profile/types.js";
import { suppliesDiffer } from "../../model/dataset/supply.js";
import { type Battery, lifeAt, selfDischargeWarnings } from "./battery.js";

/** What the life would be if one activity happened half as often, or one state drew half the current. */
export interface Saving {
  name: string;
  kind: "activity" | "state";
  /** Of the long-run power. */
  share: number;
  life_s: number;
}

export interface ProfileLife {
  life_s: number;
  /** The 95 % interval. It has no upper end if the power may be zero. */
  low_s: number;
  high_s?: number;
  /**
   * The life takes the power to stay the same at the battery's voltage, as behind a switching regulator. Where that
   * voltage is not the recording's, this is the life at the same current, as with a linear regulator or none.
   */
  at_same_current_s?: number;
  /** The largest first. */
  if_halved: Saving[];
}

/** Undefined if the device draws nothing in the long run. */
export function lifeOfProfile(
  { long_run, activities, states, mean_voltage_V }: Profile,
  battery: Battery,
  observer: Observer = silent,
): ProfileLife | undefined {
  const { mean_power_W, mean_current_A, low_A, high_A } = long_run;
  if (!(mean_power_W > 0 && mean_current_A > 0)) return undefined;
  const lifeWith = (factor: number): number => lifeAt(battery, factor * mean_power_W);
  const saving = (name: string, kind: Saving["kind"], power_W: number): Saving => {
    const share = power_W / mean_power_W;
    return { name, kind, share, life_s: lifeWith(1 - Math.min(1, share) / 2) };
  };
  for (const warning of selfDischargeWarnings(battery, lifeWith(1))) observer.warn(warning);
  const voltageRatio = (battery.voltage_V ?? mean_voltage_V) / mean_voltage_V;
  const steady = states.filter(isSteady);
  const steady_s = sum(steady.map(({ duration_s }) => duration_s));
  return {
    life_s: lifeWith(1),
    low_s: lifeWith(high_A / mean_current_A),
    high_s: low_A > 0 ? lifeWith(low_A / mean_current_A) : undefined,
    at_same_current_s: suppliesDiffer(voltageRatio, 1) ? lifeWith(voltageRatio) : undefined,
    if_halved: [
      ...activities.map(({ name, rate_Hz = 0, per_event }) =>
        saving(name, "activity", rate_Hz * per_event.own_energy_J.mean),
      ),
      ...steady.map(({ name, energy_J }) => saving(name, "state", energy_J / steady_s)),
    ]
      .filter(({ share }) => share > 0)
      .sort((a, b) => b.share - a.share),
  };
}
