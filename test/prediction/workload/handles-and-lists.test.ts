import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { readWorkload } from "../../../src/prediction/workload/read.js";
import { succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

const FLASH = `
state: { UNINITIALIZED: { power: 0 W } }
transition:
  write:
    arguments: [{ name: dev, values: ["&dev"] }, { name: length, values: [8, 16] }, { name: data, values: [buffer] }]
    duration: 1 ms
    energy: { function: { raw: 2 * length, unit: uJ } }
`;

it("accepts the call that it suggests, with or without a handle and a buffer", async () => {
  const folder = scratchFolder({ "flash.dfa": FLASH });
  const { err } = await wattomata(["predict", "flash.dfa", "write"], folder);
  const [, suggested] = /Write (.*)\.$/m.exec(err);
  for (const workload of [suggested, "write(&dev, 8, buffer)"])
    expect(JSON.parse((await succeed(["predict", "flash.dfa", workload, "--json"], folder)).out).energy_J).toBeCloseTo(
      16e-6,
      12,
    );
});

it.each([
  ["a\nwrite(choice(500, 1,000))", [2]],
  ["write(choice(8,16,32)) # 1,000 times", []],
])("looks for thousands separators in %j", async (text, lines) => {
  const observer = keepingWarnings();
  await readWorkload(text, observer);
  expect(observer.warnings.map(({ place }) => place.line)).toEqual(lines);
});
