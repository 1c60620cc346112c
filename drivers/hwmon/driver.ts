import { formatQuantity } from "../../src/core/units.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { warnOfCoverage } from "../host-timing.js";
import type { MeterFolder } from "../link.js";
import { deviceError } from "../link.js";
import { type PolledSample, pollSamples, readNumber } from "../polling.js";

const DEFAULT_PERIOD_S = 0.01;
const MIN_PERIOD_S = 0.002;
const MAX_PERIOD_S = 1;
/** A poll that comes this much too late leaves a gap. */
const MAX_DELAY_S = 0.05;

/** The INA2xx and INA3221 chips among the sensors in a folder such as /sys/class/hwmon. */
export async function findPowerSensors(folder: MeterFolder): Promise<Array<{ path: string; chip: string }>> {
  const sensors: Array<{ path: string; chip: string }> = [];
  for (const path of await folder.list()) {
    const chip = await folder.readFile(`${path}/name`);
    if (chip && /^ina\d/.test(chip)) sensors.push({ path, chip });
  }
  return sensors;
}

/** Linux's hardware monitoring interface (Documentation/hwmon/sysfs-interface): mA, mV, µW, µΩ and ms. */
export class HwmonDriver implements Driver {
  private prefix = "";
  private value = { file: "", scale: 1 };
  private voltsFile?: string;
  private conversion_s = Number.NaN;

  constructor(
    private readonly folder: MeterFolder,
    private readonly context: DriverContext,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings } = this.context;
    const { channel = 1 } = settings;
    if ((await this.folder.readFile("name")) === undefined) this.prefix = `${await this.onlySensor()}/`;
    const [current, power] = [
      await this.existing(`curr${channel}_input`),
      await this.existing(`power${channel}_input`),
    ];
    const file = current ?? power;
    if (file === undefined)
      throw deviceError(this.folder, `it has no current or power on channel ${channel}`, "Check the channel.");
    this.value = { file, scale: (current ? 1e-3 : 1e-6) * (await this.shuntCorrection(channel)) };
    // Only on these chips is it known which voltage belongs to a current.
    const isIna = (await this.folder.readFile(`${this.prefix}name`))?.startsWith("ina");
    this.voltsFile = isIna ? await this.existing(`in${channel}_input`) : undefined;
    this.conversion_s = (await this.optional("update_interval")) / 1000;
    const voltage_V = this.voltsFile ? undefined : current ? requiredVoltage(settings) : settings.voltage_V;
    return { quantity: current ? "current" : "power", voltage_V, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { folder, context, conversion_s, value, voltsFile } = this;
    const { rate_Hz } = context.settings;
    const own_s = Math.min(Math.max(conversion_s || DEFAULT_PERIOD_S, MIN_PERIOD_S), MAX_PERIOD_S);
    const period_s = rate_Hz ? 1 / rate_Hz : own_s;
    let [measured_s, covered_s, hasFailed] = [0, 0, false];
    yield* pollSamples(folder, context, period_s, stop, async (elapsed_s): Promise<PolledSample | undefined> => {
      const reading = (await readNumber(folder, value.file)) * value.scale;
      const volts = voltsFile ? (await readNumber(folder, voltsFile)) / 1000 : undefined;
      const length_s = hasFailed || elapsed_s > period_s + MAX_DELAY_S ? period_s : elapsed_s;
      hasFailed = Number.isNaN(reading) || Number.isNaN(volts);
      if (hasFailed) return undefined;
      measured_s += length_s;
      covered_s += Math.min(length_s, conversion_s);
      return { value: reading, volts, length_s };
    });
    warnOfCoverage(context, covered_s / measured_s, "Raise the sensor's update_interval, or the rate.");
  }

  async release(): Promise<void> {}

  private async onlySensor(): Promise<string> {
    const sensors = await findPowerSensors(this.folder);
    const [only, other] = sensors;
    if (only && !other) return only.path;
    const ports = sensors.map(({ path }) => `${this.folder.name}/${path}`).join(", ");
    throw only
      ? deviceError(this.folder, "there is more than one INA sensor", `Choose a port from: ${ports}.`)
      : deviceError(
          this.folder,
          "there is no INA sensor",
          "Load its kernel driver, or give another sensor's folder as the port.",
        );
  }

  /** Without a value in the device tree, the kernel assumes 10 mΩ, whatever is fitted. */
  private async shuntCorrection(channel: number): Promise<number> {
    const { settings, observer } = this.context;
    const assumed_ohm =
      ((await this.optional(`shunt${channel}_resistor`)) || (await this.optional("shunt_resistor"))) / 1e6;
    if (settings.shunt_ohm === undefined) {
      if (assumed_ohm) observer.note(`The kernel takes the shunt for ${formatQuantity(assumed_ohm, "Ω")}.`);
      return 1;
    }
    if (assumed_ohm) return assumed_ohm / settings.shunt_ohm;
    throw deviceError(this.folder, "it does not say which shunt the kernel assumes", "Leave out the shunt.");
  }

  private async existing(name: string): Promise<string | undefined> {
    return (await this.folder.readFile(this.prefix + name)) === undefined ? undefined : this.prefix + name;
  }

  private async optional(name: string): Promise<number> {
    return Number((await this.folder.readFile(this.prefix + name)) || Number.NaN);
  }
}
