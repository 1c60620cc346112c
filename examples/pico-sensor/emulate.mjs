// Runs a command of wattomata, such as measure, on an emulated Pico. The emulator is TypeScript, so it is bundled first.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const bundle = new URL("../../dist/examples/pico-sensor.js", import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL("emulator/main.ts", import.meta.url))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external",
});
await import(bundle);
