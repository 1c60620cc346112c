import type { Link, MeterDevice } from "../../../drivers/link.js";
import type { Load } from "../../../src/measurement/simulator/load.js";
import type { SimulationOptions } from "../../../src/measurement/simulator/meters/device.js";
import { simulatedEnergyTrace } from "../../../src/measurement/simulator/meters/energytrace.js";
import { simulatedCurrentRanger, simulatedSketch } from "../../../src/measurement/simulator/meters/lines.js";
import { simulatedMonsoon } from "../../../src/measurement/simulator/meters/monsoon.js";
import { simulatedN6705 } from "../../../src/measurement/simulator/meters/n6705.js";
import { simulatedPowerShield } from "../../../src/measurement/simulator/meters/powershield.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { simulatedUsbtmc } from "../../../src/measurement/simulator/meters/usbtmc.js";
import { rewriting, scriptedLink, type Wire } from "./wire.js";

/**
 * What a driver makes of a loss: a recorded gap, an error, or a longer sample with the true mean.
 * "unseen" is for a protocol that gives no sign of it, and "overrun" for one that shows it only by the host's clock.
 */
type Outcome = "gap" | "error" | "merged" | "unseen" | "overrun";

export interface Subject {
  title: string;
  settings: Record<string, unknown> & { type: string };
  device(wire: Wire, load: Load, options: SimulationOptions): MeterDevice;
  /** A device that answers with an error, and what the user must then read. */
  failing(wire: Wire, load: Load): [MeterDevice, RegExp];
  /** The real transports that it also runs on. */
  ports: Array<"terminal" | "socket">;
  lostBytes: Outcome;
  lostSamples: Outcome;
  step_A?: number;
}

const SERIAL: Subject["ports"] = ["terminal", "socket"];
const endless = (text: string): Link => ({ ...scriptedLink(() => undefined), read: async () => Buffer.from(text) });
const onlyOnce = (text: string): Link => scriptedLink(() => undefined, text);

const powerShield = (format: string): Subject => ({
  title: `PowerShield, ${format}`,
  settings: { type: "powershield", format },
  device: (wire, load, options) => wire.link(simulatedPowerShield(load, options)),
  failing: (wire, load) => [
    wire.link(rewriting(simulatedPowerShield(load), (command) => command.replace("acqmode dyn", "acqmode"))),
    /refused "acqmode dyn".*Error detail: unknown command/,
  ],
  ports: format === "binary" ? SERIAL : ["terminal"],
  lostBytes: "gap",
  lostSamples: "gap",
});

const monsoon = (model: "hvpm" | "lvpm"): Subject => ({
  title: `Monsoon ${model.toUpperCase()}`,
  settings: { type: `monsoon-${model}` },
  device: (wire, load, options) => wire.usb(simulatedMonsoon(load, { ...options, model })),
  failing: (wire, load) => {
    const port = wire.usb(simulatedMonsoon(load, { model }));
    return [Object.assign(port, { controlIn: async () => Uint8Array.of(254, 255, 255, 255) }), /refused to read/];
  },
  ports: [],
  lostBytes: "gap",
  lostSamples: "gap",
});

const n6705 = (title: string, behind: (link: Link) => MeterDevice, ports: Subject["ports"]): Subject => ({
  title,
  settings: { type: "n6705" },
  device: (wire, load, options) => behind(wire.link(simulatedN6705(load, options))),
  failing: (wire, load) => [behind(wire.link(simulatedN6705(load, { maxVolts: 3 }))), /refused "VOLT 3.3.*-222/],
  ports,
  lostBytes: "error",
  lostSamples: "overrun",
});

const energyTrace = (variant: "fork" | "original"): Subject => ({
  title: `EnergyTrace, ${variant}`,
  settings: { type: "energytrace" },
  device: (wire, load, options) => wire.program(simulatedEnergyTrace(load, { ...options, variant })),
  failing: (wire, load) => [
    wire.program(simulatedEnergyTrace(load, { variant, probeMissing: true })),
    /gave no samples[\s\S]*OpenDevice\(\) returns -1/,
  ],
  ports: [],
  lostBytes: "merged",
  lostSamples: "merged",
  step_A: 1e-3,
});

export const SUBJECTS: Subject[] = [
  {
    title: "PPK2",
    settings: { type: "ppk2" },
    device: (wire, load, options) => wire.link(simulatedPpk2(load, { samplesPerRead: 500, ...options })),
    // It has no error reply, but its second port has a shell.
    failing: (wire) => [wire.link(scriptedLink(() => "command not found\r\nuart:~$ ")), /sent data but no PPK2 calib/],
    ports: SERIAL,
    lostBytes: "gap",
    lostSamples: "gap",
  },
  powerShield("binary"),
  powerShield("ascii"),
  {
    title: "line printer",
    settings: { type: "lines", columns: ["time=us", "current=mA", "voltage=V", "marker=digital"] },
    device: (wire, load, options) => wire.link(simulatedSketch(load, options)),
    failing: (wire) => [wire.link(onlyOnce("Failed to find INA219 chip\r\n")), /no readings.*Failed to find INA219/],
    ports: SERIAL,
    lostBytes: "gap",
    lostSamples: "gap",
  },
  {
    title: "CurrentRanger",
    settings: { type: "currentranger", rate: "500Hz" },
    device: (wire, load, options) => wire.link(simulatedCurrentRanger(load, options)),
    failing: (wire) => [wire.link(endless("USB_LOGGING_DISABLED\r\n")), /never answered USB_LOGGING_ENABLED/],
    ports: ["terminal"],
    lostBytes: "unseen",
    lostSamples: "unseen",
    step_A: 5e-5,
  },
  monsoon("hvpm"),
  monsoon("lvpm"),
  n6705("N6705 on a socket", (link) => link, ["socket"]),
  n6705("N6705 on USBTMC", simulatedUsbtmc, []),
  energyTrace("fork"),
  energyTrace("original"),
];
