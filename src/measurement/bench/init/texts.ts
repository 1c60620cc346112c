import { stringify } from "yaml";
import { METERS, type MeterType } from "../../../../drivers/capabilities.js";
import type { Target } from "../../../device/firmware/targets.js";
import { type BoardTemplate, boardFor, USUAL_SUPPLY_V } from "./boards.js";

/** Without a target, the board and the device are simulated. */
export interface StarterChoice {
  target?: Target;
  meter?: MeterType;
}

export const MEASURE_COMMAND = "wattomata measure led.dfa --bench bench.yaml -o measurement";

const lines = (...parts: Array<string | string[]>): string => `${parts.flat().join("\n")}\n`;
const nested = (block: readonly string[]): string[] => block.map((line) => `  ${line}`);

/** A simulated device draws what its automaton says. On a real one, made-up figures would pass for a data sheet. */
export function automatonText({ target }: StarterChoice): string {
  const prices = (...figures: string[]): string[] => (target ? [] : nested(nested(figures)));
  return lines(
    "# An LED, as an example. Replace its states and calls by those of your device.",
    target ? [] : "# The powers, durations and energies are made up: the simulated bench plays them.",
    ["codegen:", "  includes: [led.h]", "  prefix: led_", "  reset: [led_off();]", ""],
    ["state:", "  UNINITIALIZED:", ...prices("power: 10 uW")],
    ["  DARK:", ...prices("power: 10 uW")],
    ["  LIT:", ...prices("power: 15 mW"), ""],
    "transition:",
    ["  init:", "    src: [UNINITIALIZED]", "    dst: DARK", ...prices("duration: 500 us", "energy: 1 uJ")],
    ['  "on":', "    src: [DARK]", "    dst: LIT", ...prices("duration: 100 us", "energy: 0.8 uJ")],
    ['  "off":', "    src: [LIT]", "    dst: DARK", ...prices("duration: 100 us", "energy: 0.7 uJ")],
    ["  flash:", "    loop: [DARK]", "    arguments:", "      - { name: length, values: [5, 10, 20, 40] }"],
    prices(
      "duration:",
      "  function: { raw: 20 + 200 * length, unit: us }",
      "energy:",
      "  function: { raw: 0.1 + 3 * length, unit: uJ }",
    ),
  );
}

export function boardOf(target: Target, meter: MeterType | undefined): BoardTemplate {
  return boardFor(target, meter && METERS[meter].voltage_V[1]);
}

/** The pins and peripherals that the harness takes, and the supply that the project is set to. */
export function resourcesText({ target, meter }: StarterChoice): string[] {
  if (!target || target === "posix") return [];
  const { markerPin, loadPin, takes, supply_V = USUAL_SUPPLY_V, settings } = boardOf(target, meter);
  const isSet = settings.some((line) => line.startsWith("defines:"));
  return [
    `The harness takes ${markerPin} for the marker and ${loadPin} for the load${takes ? `, and also ${takes}` : ""}.`,
    `Your driver must leave them alone.${isSet ? " `board.defines` in `bench.yaml` moves the two pins." : ""}`,
    ...(meter ? [`The supply is ${supply_V} V: check that your board and your device stand that.`] : []),
  ];
}

function meterLines({ target, meter }: StarterChoice): string[] {
  if (!meter) return ["# With no meter, only durations are measured, and no load pulses are needed.", "pulse: 0"];
  const { example, channels } = METERS[meter];
  const supply_V = target && boardOf(target, meter).supply_V;
  const voltage = supply_V && { voltage: `${supply_V}V` };
  const settings = stringify({ meter: { type: meter, ...example, ...voltage } }).trimEnd();
  if (channels.length === 0) return [settings];
  return [settings, `marker: ${channels[0]} # remove this line if the marker pin is not wired`];
}

export function benchText({ target, meter }: StarterChoice): string {
  return lines(
    target
      ? ["board:", ...nested([`target: ${target}`, ...boardOf(target, meter).settings])]
      : [
          "# For a real board, replace this line by a board: section. wattomata init --target writes one.",
          "simulation: {}",
        ],
    meterLines({ target, meter }),
  );
}

function wiring(target: Target, meter: MeterType | undefined): string[] {
  if (!meter) return [];
  const { markerPin, loadPin } = boardOf(target, meter);
  const { title, channels, supplies } = METERS[meter];
  return [
    `${supplies ? "Power the board from" : "Lead the board's supply through"} the ${title}, and check \`meter:\` in \`bench.yaml\` against what the board stands.`,
    "Cut any other supply, such as USB's 5 V: the meter would miss its current, and the two would feed each other.",
    `Wire an LED and 330 Ω in series from ${loadPin} to ground.`,
    ...channels
      .slice(0, 1)
      .map((channel) => `Wire ${markerPin} to the meter's ${channel}, and connect its logic supply and ground.`),
  ];
}

export function readmeText({ target, meter }: StarterChoice): string {
  const board = target && boardOf(target, meter);
  const steps = target && board ? [`Install ${board.tools}.`, ...board.setupSteps, ...wiring(target, meter)] : [];
  const resources = resourcesText({ target, meter });
  return lines(
    ["# A Wattomata project", ""],
    target
      ? steps.map((step, index) => `${index + 1}. ${step}`)
      : "The board, the LED and the meter are simulated, so this needs no hardware.",
    resources.length > 0 ? ["", ...resources] : [],
    ["", "Measure, and then open `measurement/report.html`:", "", `    ${MEASURE_COMMAND}`, ""],
    ["| File | What it holds |", "|---|---|"],
    "| `led.dfa` | the device's states and its driver's calls |",
    `| \`driver/\` | the example driver${target ? "" : ", which only a real board runs"} |`,
    "| `bench.yaml` | the board, how to build for it and flash it, and the meter |",
    target ? "| `wattomata_trace.h` | marks regions in your own application, for `wattomata profile` |" : [],
    "",
    "For your own device, put its driver into `driver/`, and start with `wattomata draft driver/yours.h -o yours.dfa`.",
    board?.sourcesIn ? `Name the driver's sources in ${board.sourcesIn}.` : [],
  );
}
