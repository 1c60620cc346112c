import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

const files = {
  "Main current - Arc.csv": "Timestamp,Value\n0,1\n1,2\n2,2\n3,1\n",
  "Main voltage - Arc.csv": "Timestamp,Value\n0,3\n3,3\n",
  "GPI1 - Arc.csv": "Timestamp,Value\n0,0\n1,1\n3,0\n",
};

it.each(["Main current - Arc.csv", "GPI1 - Arc.csv"])("does not write segments over %s", async (output) => {
  const folder = scratchFolder(files);
  const flags = ["--trace", "Main current - Arc.csv", "--marker", "GPI1", "-o", output];
  expect((await wattomata(["segment", ...flags], folder)).err).toContain("would be overwritten");
  expect(readFileSync(join(folder, output), "utf8")).toBe(files[output]);
});
