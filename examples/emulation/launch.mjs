import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** Bundles an example's emulator, which is TypeScript, and runs its `main` with the command line's arguments. */
export async function launch(example) {
  const bundle = new URL(`../../dist/examples/${example}.js`, import.meta.url);
  await build({
    entryPoints: [fileURLToPath(new URL(`../${example}/emulator/main.ts`, import.meta.url))],
    outfile: fileURLToPath(bundle),
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
  });
  const { main } = await import(bundle);
  await main(process.argv.slice(2)).catch((error) => {
    console.error(`error: ${error.message}`);
    process.exit(1);
  });
}
