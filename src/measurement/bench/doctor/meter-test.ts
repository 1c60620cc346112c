import type { Meter } from "../../../../drivers/meter.js";
import type { KnownWarning } from "../../../core/observer.js";
import { formatCount, formatPercent, formatQuantity } from "../../../core/units.js";
import type { TraceHeader } from "../../trace/types.js";
import { type Diagnosis, diagnosisOfError } from "./diagnosis.js";
import { clockError, type MeterRun, runMeter } from "./meter-run.js";

export const DEFAULT_TEST_S = 5;
const OFFSET_SHARE_OF_TEST = 0.2;
const MAX_OFFSET = 0.02;
const MAX_NOISE = 0.2;
const MAX_CLOCK_ERROR = 0.005;
/** How much the minimum lag varies by itself. */
const LAG_JITTER_S = 0.015;
const LOSS_CODES: readonly string[] = ["lost-samples", "slow-stream", "damaged-lines"];
const WRONG_VALUE_CODES: readonly string[] = ["clipped", "wrapped-readings", "flat-zero"];

export interface MeterTest {
  /** The load, if it is a resistor. */
  resistor_ohm?: number;
  duration_s?: number;
  /** The share by which the gain may be off. */
  tolerance: number;
  /** Whether the meter goes on measuring with its output off. */
  measuresOffset: boolean;
  /** The meter's warnings, as they come. */
  warnings: readonly KnownWarning[];
  now(): number;
  stop?: AbortSignal;
}

function verdict(subject: string, text: string, isOk: boolean, nextStep: string): Diagnosis {
  return isOk ? { status: "ok", subject, text } : { status: "problem", subject, text, nextStep };
}

const signedPercent = (share: number): string => `${share < 0 ? "" : "+"}${formatPercent(share, 2)}`;

function gainAdvice(gain: number): string {
  if (gain < -0.5) return "Swap the meter's two leads.";
  if (gain < 0.05) return "Check that the resistor is connected, and supplied through the meter.";
  return "Check the resistor's value, the voltage, the shunt and the units, and that nothing else is connected. A meter's own shunt adds to a small resistor.";
}

function checkRate(run: MeterRun, { simulated }: TraceHeader): Diagnosis {
  const rate_Hz = run.samples / run.duration_s;
  const rate = `${formatQuantity(rate_Hz, "Hz", 4)}`;
  const error = simulated ? undefined : clockError(run);
  if (!error) {
    const reason = simulated ? "the meter is simulated" : "the test was too short";
    return { status: "note", subject: "rate", text: `${rate}, not compared with the computer's clock since ${reason}` };
  }
  const resolution = (LAG_JITTER_S + 1 / rate_Hz) / error.span_s;
  return verdict(
    "rate",
    `${rate}; the meter's time is ${signedPercent(error.share)} ± ${formatPercent(resolution, 2)} off the computer's`,
    Math.abs(error.share) <= MAX_CLOCK_ERROR + resolution,
    "Durations and energies are off by as much. Check the rate and the unit of time, and test again on an idle computer.",
  );
}

function checkWarnings(warnings: readonly KnownWarning[], samples?: number): Diagnosis[] {
  const found = warnings.map(({ code, message, nextStep }): Diagnosis => {
    const isLoss = LOSS_CODES.includes(code);
    const status = isLoss || WRONG_VALUE_CODES.includes(code) ? "problem" : "note";
    return { status, subject: isLoss ? "samples" : "meter", text: message, nextStep };
  });
  if (samples === undefined || found.some(({ subject }) => subject === "samples")) return found;
  return [
    { status: "ok", subject: "samples", text: `${formatCount(samples, "sample")}, and no sign of a loss` },
    ...found,
  ];
}

async function* checkResistor(
  meter: Meter,
  header: TraceHeader,
  run: MeterRun,
  test: MeterTest,
): AsyncGenerator<Diagnosis> {
  const { resistor_ohm = 0, duration_s = DEFAULT_TEST_S, tolerance } = test;
  const shown = (value: number): string => formatQuantity(value, header.quantity === "current" ? "A" : "W", 4);
  const volts = run.volts ?? header.voltage_V;
  if (volts === undefined) {
    yield { status: "note", subject: "gain", text: "no voltage is known", nextStep: "Pass --voltage." };
    return;
  }
  const expected = (header.quantity === "current" ? volts : volts ** 2) / resistor_ohm;
  const gain = run.mean / expected;
  const load = `${formatQuantity(volts, "V", 4)} across ${formatQuantity(resistor_ohm, "Ω")} gives ${shown(expected)}`;
  const deviation = `${signedPercent(gain - 1)} off (${formatPercent(tolerance, 0)} allowed)`;
  yield verdict("gain", `${load}, and the reading is ${deviation}`, Math.abs(gain - 1) <= tolerance, gainAdvice(gain));
  yield verdict(
    "noise",
    `one sample's standard deviation is ${shown(run.standardDeviation)}`,
    run.standardDeviation <= MAX_NOISE * Math.abs(expected),
    "Shorten and twist the leads, and check their contacts. A smaller resistor lifts the current above the noise.",
  );
  if (!test.measuresOffset || !meter.setOutput) {
    const nextStep = "Run the test again without the resistor and without --resistor: the reading is then the offset.";
    yield { status: "note", subject: "offset", text: "this meter cannot switch the load off and measure", nextStep };
    return;
  }
  await meter.setOutput(false);
  const { mean } = await runMeter(meter, OFFSET_SHARE_OF_TEST * duration_s, test.now, test.stop);
  yield verdict(
    "offset",
    `with the output off it reads ${shown(mean)}, which a sleep current would include`,
    Math.abs(mean) <= MAX_OFFSET * Math.abs(expected),
    "Check that nothing else feeds the resistor, and run the vendor's calibration. A smaller resistor tests a larger current.",
  );
}

/** Measures a steady load, and checks the rate and lost samples; with a resistor, also gain, noise and offset. */
export async function testMeter(meter: Meter, test: MeterTest): Promise<Diagnosis[]> {
  const findings: Diagnosis[] = [];
  let run: MeterRun | undefined;
  try {
    const header = await meter.open();
    run = await runMeter(meter, test.duration_s ?? DEFAULT_TEST_S, test.now, test.stop);
    const reading = formatQuantity(run.mean, header.quantity === "current" ? "A" : "W", 4);
    findings.push({ status: "ok", subject: "meter", text: `${header.source} reads ${reading}` });
    if (test.resistor_ohm) for await (const finding of checkResistor(meter, header, run, test)) findings.push(finding);
    findings.push(checkRate(run, header));
  } catch (error) {
    findings.push(diagnosisOfError("meter", error));
  } finally {
    await meter.close();
  }
  return [...findings, ...checkWarnings(test.warnings, run?.samples)];
}
