import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";
import { succeed } from "../support/command.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";
import { onSocket } from "./support/ports.js";
import { scriptedLink, Wire } from "./support/wire.js";

it("runs the manual's example of a user's own meter", async () => {
  const samples = Buffer.from(new Int32Array(3000).fill(1500).buffer);
  const wire = Object.assign(new Wire(), { mostARead: 1001 });
  const { port } = await onSocket(wire.link(scriptedLink((keys) => (keys.includes("S") ? samples : undefined))));
  const file = join(scratchFolder(), "logger.wtrace");
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(packagePath("docs", "own-meter.md"), "utf8"));
  const modules = ["src/index.ts", "drivers/record.ts", "drivers/transports/open.ts"];
  const library = modules.map((module) => `export * from ${JSON.stringify(packagePath(module))};`).join("\n");
  const places = { wattomata: scratchFile("library.ts", library), "/dev/ttyUSB0": port, "logger.wtrace": file };
  await import(
    scratchFile(
      "example.ts",
      example.replace(/"([^"]*)"/g, (_, text) => JSON.stringify(places[text] ?? text)),
    )
  );
  const summary = JSON.parse((await succeed(["trace", "info", file, "--json"])).out);
  expect(summary).toMatchObject({ samples: 2000, energy_J: expect.closeTo(2 * 3.3 * 1.5e-3, 8) });
});
