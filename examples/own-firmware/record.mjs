// Bundles the emulated bench, which is TypeScript, and starts it.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const bundle = new URL("../../dist/examples/own-firmware.js", import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL("emulator/main.ts", import.meta.url))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external",
});
await import(bundle);
