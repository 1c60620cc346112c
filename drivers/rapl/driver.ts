import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import type { Driver, DriverContext } from "../driver.js";
import type { MeterFolder } from "../link.js";
import { deviceError } from "../link.js";
import { type PolledSample, pollSamples, readNumber } from "../polling.js";

const DEFAULT_RATE_HZ = 100;
/** A step that would mean more is a reset of the counter, and no wrap. */
const MAX_ZONE_POWER_W = 5000;
/** The counters move about once a millisecond. */
const UPDATE_S = 1e-3;

/** The processor packages in a folder such as /sys/class/powercap. Other zones are parts or copies of those. */
export async function findPackages(folder: MeterFolder): Promise<string[]> {
  const packages: string[] = [];
  for (const path of (await folder.list()).filter((name) => /^[a-z]+-rapl:\d+$/.test(name))) {
    if ((await folder.readFile(`${path}/name`))?.startsWith("package")) packages.push(path);
  }
  return packages;
}

/** Linux's powercap interface to the processor's energy counters (Documentation/power/powercap). */
export class RaplDriver implements Driver {
  private readonly zones: Array<{ file: string; range_uJ: number }> = [];

  constructor(
    private readonly folder: MeterFolder,
    private readonly context: DriverContext,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { folder } = this;
    const isZone = (await folder.readFile("energy_uj")) !== undefined;
    const prefixes = isZone ? [""] : (await findPackages(folder)).map((path) => `${path}/`);
    if (prefixes.length === 0) {
      throw deviceError(
        this.folder,
        "there is no RAPL counter",
        "It needs Linux on an Intel or AMD processor, and no virtual machine.",
      );
    }
    for (const prefix of prefixes) {
      this.zones.push({
        file: `${prefix}energy_uj`,
        range_uJ: await readNumber(folder, `${prefix}max_energy_range_uj`),
      });
    }
    await this.counters();
    return { quantity: "power", voltage_V: this.context.settings.voltage_V, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { folder, context } = this;
    let before = await this.counters();
    const period_s = 1 / (context.settings.rate_Hz ?? DEFAULT_RATE_HZ);
    yield* pollSamples(folder, context, period_s, stop, async (length_s): Promise<PolledSample | undefined> => {
      const now = await this.counters();
      if (now.some(Number.isNaN)) return undefined;
      const steps_J = this.zones.map(({ range_uJ }, index) => {
        const step_uJ = (now[index] as number) - (before[index] as number);
        return (step_uJ < 0 ? step_uJ + range_uJ : step_uJ) / 1e6;
      });
      before = now;
      if (!steps_J.every((step_J) => step_J >= 0 && step_J <= MAX_ZONE_POWER_W * (length_s + UPDATE_S))) {
        throw deviceError(
          this.folder,
          "the energy counter jumped, as it does when the computer suspends",
          "Keep it awake.",
        );
      }
      return { value: steps_J.reduce((total, step_J) => total + step_J) / length_s, length_s };
    });
  }

  async release(): Promise<void> {}

  private async counters(): Promise<number[]> {
    const counters: number[] = [];
    for (const { file } of this.zones) counters.push(await readNumber(this.folder, file));
    return counters;
  }
}
