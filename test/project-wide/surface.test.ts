import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, it } from "vitest";
import { COMMANDS } from "../../src/cli/command-list.js";
import { packagePath } from "../../src/core/package-path.js";
import { succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

/** One line for each thing that a release offered. Lines are added, and never changed or removed. */
const RELEASED = packagePath("test", "project-wide", "fixtures", "released-surface.txt");

const WORKLOAD = "init; sleep; every 10 s { wake; write(16); sleep }";
const JSON_CALLS: Record<string, string[]> = {
  plan: ["plan", "demo/device.dfa"],
  "trace info": ["trace", "info", "demo/round-1/batch-1/trace.wtrace"],
  segment: ["segment", "demo"],
  fit: ["fit", "demo", "--name", "write", "--cross-validate", "kfold:2"],
  eval: ["eval", "demo", "asked.csv", "--name", "write"],
  predict: ["predict", "demo", WORKLOAD, "--battery", "220mAh@3V"],
  optimize: ["optimize", "demo", "--minimize", "write.energy", "--set", "length=16"],
  "optimize a workload": ["optimize", "demo", "let r = 250; init; setRate(r); write(16)", "--vary", "r=250,500"],
  "optimize --break-even": ["optimize", "demo", "--break-even"],
  verify: ["verify", "demo", "init; wait(50 ms); write(16); wait(50 ms)", "--bench", "simulated"],
  compare: ["compare", "old=demo", "new=demo"],
  profile: [
    "profile",
    "demo/node.wtrace",
    "--pin",
    "D0=advertise",
    "--battery",
    "220mAh@3V",
    "--budget",
    "mean_current < 1 mA",
  ],
  "compare profiles": ["compare", "old=demo/firmware", "new=demo/firmware"],
};

function exportLines(): string[] {
  const lists = readFileSync(packagePath("src", "index.ts"), "utf8").match(/(?<=\{)[^}]+/g) ?? [];
  return lists.flatMap((list) => list.split(",")).map((name) => `export ${name.trim().split(" ").at(-1)}`);
}

function commandLines(command: Command, path: string): string[] {
  return [
    `command ${path}`,
    ...command.options.flatMap(({ long, short, required, argChoices = [] }) => [
      ...[long, short].flatMap((flag) => (flag ? [`flag ${path} ${flag}${required ? " VALUE" : ""}`] : [])),
      ...argChoices.map((choice) => `flag ${path} ${long} ${choice}`),
    ]),
    ...command.commands.flatMap((inner) => commandLines(inner, `${path} ${inner.name()}`)),
  ];
}

function fieldLines(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => fieldLines(item, `${path}[]`));
  if (typeof value !== "object") return [`${path} ${typeof value}`];
  return Object.entries(value ?? {}).flatMap(([key, member]) => fieldLines(member, `${path}.${key}`));
}

async function currentSurface(): Promise<Set<string>> {
  const lines = exportLines();
  for (const { name, load } of COMMANDS) {
    const command = new Command(name);
    (await load()).define(command);
    lines.push(...commandLines(command, name));
  }
  const cwd = scratchFolder({ "asked.csv": "rate,dbm,length\n250,0,8\n" });
  await succeed(["demo", "-o", "demo"], cwd);
  for (const [name, args] of Object.entries(JSON_CALLS))
    lines.push(...fieldLines(JSON.parse((await succeed([...args, "--json"], cwd)).out), `json ${name} `));
  const [header = ""] = readFileSync(join(cwd, "demo", "segments.csv"), "utf8").split("\n");
  return new Set([...lines, ...header.split(",").map((column) => `column segments ${column}`)]);
}

it("still offers the exports, commands, flags and fields of every release", async () => {
  const current = await currentSurface();
  const released = readFileSync(RELEASED, "utf8").trim().split("\n");
  expect(released.filter((line) => !current.has(line))).toEqual([]);
});
