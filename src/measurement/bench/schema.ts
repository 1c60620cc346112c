import * as z from "zod";
import { meterSchema } from "../../../drivers/settings.js";
import { parsedSetting, quantitySetting } from "../../core/quantity-schema.js";
import { parsePercent } from "../../core/units.js";
import { TARGET_NAMES } from "../../device/firmware/targets.js";
import { parseCommandLine } from "./command-line.js";

const command = parsedSetting(parseCommandLine);
const commands = z.preprocess((given) => (typeof given === "string" ? [given] : given), z.array(command)).optional();

function percentSetting(
  min: number,
  max: number,
  description: string,
): z.ZodOptional<z.ZodType<number, string | number>> {
  return parsedSetting(parsePercent)
    .refine((share) => share >= min && share <= max, `it must lie between ${100 * min}% and ${100 * max}%`)
    .optional()
    .describe(description);
}

const board = z.strictObject({
  target: z.enum(TARGET_NAMES),
  port: z.string().optional().describe("A serial port or tcp://host:port. A posix board needs none"),
  program: command.optional().describe("A command whose input and output carry the log, such as an RTT client"),
  baud: z.int().positive().optional().describe("Default: 115200"),
  build: commands.describe("One command or a list. Default: make -C {firmware}"),
  flash: commands.describe("Puts {firmware}/benchmark.elf on the board"),
  reset: commands.describe("Restarts the board, before a batch is tried again"),
  defines: z
    .record(
      z.string().regex(/^[A-Za-z_]\w*$/),
      z.union([z.number(), z.string().regex(/^[^\r\n\\]*$/, "it must be one line of C, without a backslash")]),
    )
    .optional()
    .describe("C macros for the port, such as WM_MARKER_PIN"),
  stub_driver: z.boolean().optional().describe("Build with a stand-in for the driver"),
  image_size: quantitySetting("B", "The flash that the plan may take in one image, such as 16 kB"),
  call_time: quantitySetting("s", "The longest that a call may take before the board counts as hung. Default: 1 s"),
});

const simulation = z.strictObject({
  seed: z.int().nonnegative().optional().describe("Default: 1"),
  truth: z.string().optional().describe("A .dfa whose prices the device has. Default: the measured one"),
  noise: percentSetting(0, 1, "Of each sample. Default: 1%"),
  jitter: percentSetting(0, 0.2, "Of each call's duration and power. Default: 0.3%"),
  lag: quantitySetting("s", "The supply's time constant. Default: 10 us", { mayBeZero: true }),
  clock_error: percentSetting(-0.1, 0.1, "How much faster the board's clock runs. Default: 0.4%"),
  wander: quantitySetting("s", "How far the board's clock strays from its rate. Default: 50 us", { mayBeZero: true }),
});

export const benchSchema = z
  .strictObject({
    version: z.int().optional().describe("Of this format. Default: 1"),
    board: board.optional(),
    simulation: simulation.nullable().optional().describe("In place of board: a simulated board, device and meter"),
    meter: meterSchema.optional().describe("Without one, only durations are measured"),
    marker: z.string().optional().describe("The meter's digital input that the marker pin is wired to, such as D0"),
    dwell: quantitySetting("s", "The dwell time of states that have none of their own"),
    batch: quantitySetting("s", "The bench time of one batch, where the runs allow. Default: 30 s"),
    pulse: quantitySetting("s", "The length of a load pulse, or 0 for none. Default: 250 ms", { mayBeZero: true }),
    retries: z.int().min(0).max(100).optional().describe("How often a failed batch is tried again. Default: 2"),
  })
  .meta({ title: "Wattomata bench (bench.yaml)" });

export type BoardSettings = z.output<typeof board>;
