import { METERS } from "../../../../drivers/capabilities.js";
import { createMeter } from "../../../../drivers/create.js";
import { readExchange, writeExchange } from "../../../../drivers/exchange/file.js";
import { createLoggedMeter } from "../../../../drivers/exchange/record.js";
import { replayDevice } from "../../../../drivers/exchange/replay.js";
import type { MeterDevice } from "../../../../drivers/link.js";
import { nowOn } from "../../../../drivers/link.js";
import type { MeterSettings } from "../../../../drivers/meter.js";
import { UsageError } from "../../../core/errors.js";
import { keepingWarnings, type Observer, silent } from "../../../core/observer.js";
import { formatQuantity } from "../../../core/units.js";
import type { Bench } from "../read.js";
import { boardConnector } from "../wired-board.js";
import { checkModules, findDevices } from "./devices.js";
import type { Diagnosis } from "./diagnosis.js";
import { thisLinux } from "./linux.js";
import { DEFAULT_TEST_S, type MeterTest, testMeter } from "./meter-test.js";
import { testWiring } from "./wiring.js";

const note = (text: string, nextStep?: string): Diagnosis => ({ status: "note", subject: "bench", text, nextStep });

async function diagnoseBench(bench: Bench | undefined, observer: Observer, stop: AbortSignal): Promise<Diagnosis[]> {
  if (!bench) {
    return [
      note(
        "the wiring was not tested",
        "Pass --meter and --resistor to test a meter, or --bench bench.yaml for its board and marker wire too.",
      ),
    ];
  }
  if (!bench.board) return [note("it is simulated, so there is no wiring to test")];
  const connectBoard = boardConnector(bench.board, { firmware: "", bench: bench.folder });
  const findings = connectBoard ? [] : [note("its board runs on this computer, so there is no board to test")];
  const meter = bench.meter && createMeter(bench.meter, observer);
  observer.note("Testing the wiring");
  for await (const finding of testWiring({ meter, connectBoard, marker: bench.marker }, stop)) findings.push(finding);
  return findings;
}

export interface DoctorOptions {
  /** A bench whose meter, board and marker wire are tested. */
  bench?: Bench;
  /** In its place, a meter that is tested alone. */
  meter?: MeterSettings;
  /** What stands in for that meter's port. */
  device?: MeterDevice;
  /** That meter's load, if it is a resistor. */
  resistor_ohm?: number;
  /** Of that test. Default: 5 s. */
  duration_s?: number;
  /** Where to save all that passes between the driver and that meter. */
  saveExchange?: string;
  /** A saved exchange whose test is repeated. No device is then looked at. */
  replay?: string;
  observer?: Observer;
  stop?: AbortSignal;
}

/** The PPK2's data sheet gives 10 %, and a resistor has 1 % or 2 % more. */
const GAIN_TOLERANCE = { ppk2: 0.12, other: 0.05 };
/** An exchange is kept in memory. */
const MAX_EXCHANGE_S = 20;
const SMALL_RESISTOR_W = 0.25;

function testOf({ type }: MeterSettings): Pick<MeterTest, "tolerance" | "measuresOffset"> {
  return { tolerance: GAIN_TOLERANCE[type === "ppk2" ? type : "other"], measuresOffset: METERS[type].supplies };
}

/** Tests a meter alone. It talks to `device` if that is given. */
export async function diagnoseMeter(
  settings: MeterSettings,
  options: DoctorOptions,
  device?: MeterDevice,
): Promise<Diagnosis[]> {
  const { resistor_ohm, duration_s = DEFAULT_TEST_S, saveExchange, observer = silent, stop } = options;
  if (saveExchange !== undefined && duration_s > MAX_EXCHANGE_S) {
    throw new UsageError(`an exchange can last up to ${MAX_EXCHANGE_S} s`, { nextStep: "Choose a shorter duration." });
  }
  const power_W = (settings.voltage_V ?? 0) ** 2 / (resistor_ohm ?? Number.POSITIVE_INFINITY);
  if (power_W > SMALL_RESISTOR_W) observer.note(`The resistor must stand ${formatQuantity(power_W, "W")}.`);
  observer.note(`Testing the meter for ${formatQuantity(duration_s, "s")}`);
  // Its warnings become findings.
  const keeping = keepingWarnings({ ...silent, note: (text) => observer.note(text) });
  const logged = saveExchange === undefined ? undefined : createLoggedMeter(settings, keeping, device);
  const now = (): number => nowOn(device);
  const test = { ...testOf(settings), resistor_ohm, duration_s, warnings: keeping.warnings, now, stop };
  const findings = await testMeter(logged?.meter ?? createMeter(settings, keeping, device), test);
  if (saveExchange === undefined) return findings;
  const exchange = logged?.exchange({ resistor_ohm, duration_s });
  if (exchange) await writeExchange(saveExchange, exchange);
  const text = exchange
    ? `saved as ${saveExchange}, without serial numbers`
    : "there is none, since the meter did not open";
  return [...findings, { status: exchange ? "ok" : "note", subject: "exchange", text }];
}

/** Looks at this computer, and then at a bench or a meter. Only their own devices are ever opened. */
export async function diagnose(options: DoctorOptions = {}): Promise<Diagnosis[]> {
  const { bench, meter, replay, observer = silent, stop = new AbortController().signal } = options;
  if (replay !== undefined) {
    const exchange = await readExchange(replay);
    return diagnoseMeter(exchange.settings, { ...exchange.test, stop }, replayDevice(exchange));
  }
  return [
    ...(await checkModules()),
    ...(await findDevices(process.platform === "linux" ? thisLinux() : undefined)),
    ...(await (meter ? diagnoseMeter(meter, options, options.device) : diagnoseBench(bench, observer, stop))),
  ];
}
