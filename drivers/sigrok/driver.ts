import { messageOf, WattomataError } from "../../src/core/errors.js";
import { parseNumber } from "../../src/core/values.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { HostTiming, warnOfHostTiming } from "../host-timing.js";
import { LagMonitor } from "../lag-monitor.js";
import type { MeterProgram } from "../link.js";
import { decodeStream, Watchdog } from "../reading.js";
import { checkReading, type SigrokChannels, SigrokDecoder } from "./decoder.js";
import { parseSigrokLine, type SigrokReading } from "./protocol.js";

/** Scanning for a device, and loading its firmware, takes seconds. */
const START_UP_S = 10;
const RATE_TOLERANCE = 0.02;
const MAX_OUTPUT_BYTES = 1 << 20;

/** Any device with analog channels that sigrok-cli reads. A supply is read as a meter, and never switched. */
export class SigrokDriver implements Driver {
  private readonly device: string[];
  private channels?: SigrokChannels;
  private rate_Hz?: number;

  constructor(
    private readonly program: MeterProgram,
    private readonly context: DriverContext,
  ) {
    const { instrument, inputs, rate_Hz } = context.settings;
    this.device = [
      `--driver=${instrument}`,
      ...(inputs ? [`--channels=${inputs.join(",")}`] : []),
      ...(rate_Hz ? [`--config=samplerate=${Math.round(rate_Hz)}`] : []),
    ];
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { settings } = this.context;
    const trial = await this.outputOf("--samples=2", "--output-format=analog");
    const readings = new Map(
      trial.lines.flatMap((line) => parseSigrokLine(line) ?? []).map((one) => [one.channel, one]),
    );
    if (readings.size === 0) {
      throw new WattomataError(`sigrok-cli gave no analog reading: ${trial.end}`, {
        nextStep: `Try it with "sigrok-cli --driver ${settings.instrument} --show".`,
      });
    }
    this.channels = this.choose([...readings.values()]);
    const { lines } = await this.outputOf("--get=samplerate");
    this.rate_Hz = parseNumber(lines.at(-1) ?? "") || undefined;
    if (!this.rate_Hz) warnOfHostTiming(this.context);
    const { unit, voltsChannel } = this.channels;
    const voltage_V = voltsChannel ? undefined : unit === "W" ? settings.voltage_V : requiredVoltage(settings);
    const demo = /^demo(:|$)/.test(settings.instrument ?? "") && { simulated: true };
    return { quantity: unit === "W" ? "power" : "current", voltage_V, rate_Hz: this.rate_Hz, channels: [], ...demo };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { context, rate_Hz } = this;
    const decoder = new SigrokDecoder(this.channels as SigrokChannels, rate_Hz ?? new HostTiming(context));
    const run = await this.program.run([...this.device, "--continuous", "--output-format=analog"]);
    const watchdog = new Watchdog(run, context, "readings", { startUp_s: START_UP_S, extra_s: 2 / (rate_Hz ?? 1) });
    let lag: LagMonitor | undefined;
    try {
      for await (const chunk of decodeStream(watchdog, decoder, () => stop.aborted)) {
        lag ??= new LagMonitor(context, RATE_TOLERANCE, 0.1);
        if (rate_Hz) lag.note(decoder.count / rate_Hz);
        yield chunk;
      }
      if (rate_Hz && !run.simulated) lag?.review(decoder.count / rate_Hz);
    } catch (error) {
      // Ctrl-C reaches the program too, so its end is no fault once we were told to stop.
      if (!stop.aborted) throw error;
    } finally {
      await run.close();
    }
  }

  async release(): Promise<void> {}

  /** The exit status says nothing: a good run may end with 1. */
  private async outputOf(...args: string[]): Promise<{ lines: string[]; end: string }> {
    const run = await this.program.run([...this.device, ...args]);
    const watchdog = new Watchdog(run, this.context, "readings", { startUp_s: START_UP_S });
    let output = Buffer.alloc(0);
    let end = "it printed only other text";
    try {
      while (output.length < MAX_OUTPUT_BYTES)
        output = Buffer.concat([output, (await watchdog.read()) ?? Buffer.alloc(0)]);
    } catch (error) {
      end = error instanceof WattomataError ? error.reason : messageOf(error);
    }
    await run.close();
    return { lines: output.toString().split(/\r?\n/).slice(0, -1), end };
  }

  private choose(readings: SigrokReading[]): SigrokChannels {
    const { shunt_ohm, inputs = [], voltage_V } = this.context.settings;
    const inUnit = (unit: string): SigrokReading[] =>
      readings.filter((one) => one.unit === unit).sort((a, b) => inputs.indexOf(a.channel) - inputs.indexOf(b.channel));
    const volts = inUnit("V");
    // Of two named voltages, the first is across the shunt and the second is the supply.
    const acrossShunt = (): SigrokReading[] => volts.splice(0, inputs.length === 2 ? 1 : volts.length);
    const [only, other] = shunt_ohm ? acrossShunt() : inUnit("A").length > 0 ? inUnit("A") : inUnit("W");
    if (!only || other) {
      const found = readings.map(({ channel, unit }) => `${channel} in ${unit}`).join(", ");
      throw new WattomataError(
        `${only ? "more than one" : "no"} channel gives the current; the device reads ${found}`,
        {
          nextStep: only
            ? "Name the channel with --input, and that of the supply's voltage with another."
            : "Set the meter to DC current, or give the shunt across which it measures a voltage.",
        },
      );
    }
    checkReading(only, only.unit);
    const voltsChannel = volts.length === 1 && voltage_V === undefined ? volts[0]?.channel : undefined;
    return { channel: only.channel, unit: only.unit, scale: 1 / (shunt_ohm ?? 1), voltsChannel };
  }
}
