import type { GateFlags } from "./gate-options.js";
import type { CaptureFlags } from "./meter-options.js";
import type { ProfileFlags } from "./profile-options.js";
import type { BatteryFlags } from "./workload-options.js";

export interface ProfileCommandFlags extends ProfileFlags, BatteryFlags, GateFlags, CaptureFlags {
  output?: string;
  saveSettings?: string;
  perfetto?: string;
  flame?: string;
}
