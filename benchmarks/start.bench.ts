import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { range } from "../src/core/arrays.js";
import { packagePath } from "../src/core/package-path.js";
import { formatCount, formatDuration } from "../src/core/units.js";
import { type Figure, type Suite, timeCommand, timeProgram } from "./figure.js";

const QUICK_RUNS = 7;

/** A sensor with eight settings of two to eight values, a setter for each, and one call that sets six at once. */
function manySettings(): string {
  const settings = [2, 6, 6, 6, 2, 6, 5, 8].map((count, index) => ({
    name: `p${index}`,
    parameter: `p${index}`,
    values: range(count),
  }));
  const setter = (args: typeof settings): object => ({ src: ["IDLE", "CHANGED"], dst: "CHANGED", arguments: args });
  return JSON.stringify({
    parameters: settings.map(({ name }) => name),
    transition: {
      init: { dst: "IDLE" },
      ...Object.fromEntries(settings.map((setting) => [`set_${setting.name}`, setter([setting])])),
      configure: setter(settings.slice(1, 7)),
      commit: { src: ["CHANGED"], dst: "IDLE" },
      start: { src: ["IDLE"], dst: "BUSY" },
      read: { src: ["BUSY"], dst: "IDLE" },
    },
  });
}

export const run: Suite = async (folder) => {
  const [demo, sensor, table] = ["demo", "sensor.dfa", "configurations.csv"].map((name) => join(folder, name)) as [
    string,
    string,
    string,
  ];
  writeFileSync(sensor, manySettings());
  writeFileSync(table, "rate,dbm,length\n250,0,8\n2000,4,32\n");
  const bareNode = `\`node\` alone: ${formatDuration(timeProgram(process.execPath, ["-e", ""], QUICK_RUNS)?.seconds ?? 0)}`;
  const figure = (work: string, args: string[], target: string, times = QUICK_RUNS): Figure => ({
    work,
    measured: formatDuration(timeCommand(args, times).seconds),
    target,
  });
  const planned = timeCommand(["plan", sensor, "--repeat", "1", "--json"], 3);
  return [
    figure("`demo`", ["demo", "-o", demo], "20 s", 2),
    { ...figure("`--help`", ["--help"], "150 ms"), peer: bareNode },
    figure("`check` of a radio", ["check", packagePath("dfa", "nrf24l01p.dfa")], "250 ms"),
    figure("`eval` of the demo's model", ["eval", join(demo, "model.json"), table], "300 ms"),
    {
      work: "`plan --repeat 1`: 13 calls, 8 parameters",
      measured: `${formatDuration(planned.seconds)}, ${formatCount(JSON.parse(planned.out).calls, "call")}`,
      target: "2 s",
    },
  ];
};
