import { openJoulescope } from "../../../drivers/joulescope/binding.js";
import type { Link, MeterDevice } from "../../../drivers/link.js";
import type { Load } from "../../../src/measurement/simulator/load.js";
import type { SimulationOptions } from "../../../src/measurement/simulator/meters/device.js";
import { simulatedDmm6500 } from "../../../src/measurement/simulator/meters/dmm6500.js";
import { simulatedEnergyTrace } from "../../../src/measurement/simulator/meters/energytrace.js";
import { simulatedJoulescope } from "../../../src/measurement/simulator/meters/joulescope.js";
import { simulatedCurrentRanger, simulatedSketch } from "../../../src/measurement/simulator/meters/lines.js";
import { simulatedMonsoon } from "../../../src/measurement/simulator/meters/monsoon.js";
import { simulatedN6705 } from "../../../src/measurement/simulator/meters/n6705.js";
import { simulatedOtii } from "../../../src/measurement/simulator/meters/otii.js";
import { simulatedPowerShield } from "../../../src/measurement/simulator/meters/powershield.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { simulatedSigrok } from "../../../src/measurement/simulator/meters/sigrok.js";
import { simulatedStlink } from "../../../src/measurement/simulator/meters/stlink-v3pwr.js";
import { simulatedHwmon, simulatedRapl } from "../../../src/measurement/simulator/meters/sysfs.js";
import { simulatedTruevolt } from "../../../src/measurement/simulator/meters/truevolt.js";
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

const joulescope = (model: "js110" | "js220"): Subject => ({
  title: `Joulescope ${model.toUpperCase()}`,
  settings: { type: "joulescope" },
  device: (wire, load, options) => wire.joulescope(openJoulescope(simulatedJoulescope(load, { ...options, model }))),
  // Each model refuses the other's topics.
  failing: (wire, load) => [
    {
      ...wire.joulescope(openJoulescope(simulatedJoulescope(load, { model }))),
      model: model === "js110" ? "js220" : "js110",
    },
    /refused s\/.*jsdrv_publish failed/,
  ],
  ports: [],
  lostBytes: "unseen",
  lostSamples: "gap",
});

const multimeters = (suffix: string, behind: (link: Link) => MeterDevice, ports: Subject["ports"]): Subject[] => [
  {
    title: `Truevolt on ${suffix}`,
    settings: { type: "truevolt", current_range: "10mA", rate: "500Hz" },
    device: (wire, load, options) => behind(wire.link(simulatedTruevolt(load, options))),
    failing: (wire, load) => [
      behind(wire.link(rewriting(simulatedTruevolt(load), (command) => command.replace("DC 0.01", "DC 99")))),
      /refused "CONF:CURR:DC 0.01".*-222/,
    ],
    ports,
    lostBytes: "error",
    lostSamples: "unseen",
  },
  {
    title: `DMM6500 on ${suffix}`,
    settings: { type: "dmm6500", current_range: "10mA" },
    device: (wire, load, options) => behind(wire.link(simulatedDmm6500(load, options))),
    failing: (wire, load) => [
      behind(wire.link(rewriting(simulatedDmm6500(load), (command) => command.replace("= 0.01", "= 0.001")))),
      /refused 10.0 mA for dmm.digitize.range/,
    ],
    ports,
    lostBytes: "error",
    lostSamples: "unseen",
  },
];

const sysfs = (type: string, simulated: typeof simulatedHwmon, other: typeof simulatedHwmon): Subject => ({
  title: type,
  settings: { type },
  device: (wire, load, options) => wire.folder(simulated(load, options)),
  failing: (wire, load) => [wire.folder(other(load)), /there is no (INA sensor|RAPL counter)/],
  ports: [],
  lostBytes: "unseen",
  lostSamples: type === "rapl" ? "merged" : "gap",
  step_A: 0.01,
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
  joulescope("js110"),
  joulescope("js220"),
  {
    title: "Otii",
    settings: { type: "otii" },
    device: (wire, load, options) => wire.link(simulatedOtii(load, options)),
    failing: (wire, load) => [wire.link(simulatedOtii(load, { hasLicence: false })), /No license\n.*reserve/],
    ports: ["socket"],
    lostBytes: "unseen",
    lostSamples: "unseen",
  },
  {
    title: "STLINK-V3PWR",
    settings: { type: "stlink-v3pwr" },
    device: (wire, load, options) => wire.link(simulatedStlink(load, options)),
    failing: (wire, load) => [wire.link(simulatedStlink(load, { binaryFormat: "none" })), /refused "format bin_hexa"/],
    ports: ["terminal"],
    lostBytes: "unseen",
    lostSamples: "unseen",
  },
  ...multimeters("a socket", (link) => link, ["socket"]),
  ...multimeters("USBTMC", simulatedUsbtmc, []),
  {
    title: "sigrok-cli",
    settings: { type: "sigrok", instrument: "simulated" },
    device: (wire, load, options) => wire.program(simulatedSigrok(load, options)),
    failing: (wire, load) => [wire.program(simulatedSigrok(load, { unit: "A AC" })), /reads an AC/],
    ports: [],
    lostBytes: "unseen",
    lostSamples: "unseen",
  },
  sysfs("hwmon", simulatedHwmon, simulatedRapl),
  sysfs("rapl", simulatedRapl, simulatedHwmon),
];
