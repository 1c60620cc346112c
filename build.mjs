// Installs the dependencies if they are missing, then bundles the command, the library and what they load by path.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, join, resolve } from "node:path";

// `npm pack --dry-run` and `npm install --global` hand their settings down, and they must not reach this install.
const install = "npm ci --include=dev --ignore-scripts --no-dry-run --no-global";
if (!existsSync("node_modules/esbuild")) execSync(install, { stdio: ["ignore", 2, 2] });

/** `npx wattomata` in a checkout runs this script each time, so a build of the same sources is kept. */
const STAMP = "dist/sources.sha256";
const sources = ["src", "drivers", "benchmarks"]
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .concat("build.mjs", "package.json", "tsconfig.json", "node_modules/.package-lock.json")
  .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
const stamp = sources
  .reduce((hash, file) => hash.update(file).update(readFileSync(file)), createHash("sha256"))
  .digest("hex");
if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === stamp) process.exit();

const { build } = await import("esbuild");

/** Every file under `folder` that ends in `suffix` becomes `dist/<target>/<its name>.js`. */
function entries(folder, suffix, target) {
  return readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(suffix))
    .map((file) => ({ in: join(folder, file), out: `${target}/${basename(file, suffix)}` }));
}

const forNode = {
  bundle: true,
  splitting: true,
  platform: "node",
  format: "esm",
  target: "node20",
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  logLevel: "warning",
  // Node prints the whole line of an uncaught error.
  lineLimit: 400,
  // These hold native code or find their own files by path.
  external: ["serialport", "@serialport/*", "usb", "tinypool", "pdfkit", "svg-to-pdfkit", "@viz-js/viz"],
  // Bundled CommonJS packages call `require`.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
};

/** Loading sixty shared chunks costs 50 ms, so the commands that scripts call often also get a file of their own. */
const QUICK_COMMANDS = ["--help", "check", "eval", "fit", "predict", "segment"];

/**
 * What those files take from the main build: the large parts that they seldom need, and the errors, whose classes
 * both sides must share.
 */
const SHARED = [
  "src/core/errors.ts",
  "src/model/dataset/read/fit-measurement.ts",
  "src/prediction/predict/run-sum.ts",
  "src/workflow/profile.ts",
  "src/measurement/regions/annotate.ts",
];

/** Parts that one command seldom needs, and others always do. */
const SHARED_BY = {
  fit: [
    "src/device/automaton/read.ts",
    "src/measurement/segment/archive/segment.ts",
    "src/measurement/trace/open.ts",
    "src/model/behaviour/learn.ts",
    "src/model/fit/function/fit-function.ts",
    "src/output/report/render.ts",
  ],
};

/** Those files are minified, so that they compile sooner. A stack trace needs the main build's names. */
const launcher = `#!/usr/bin/env node
const [, , command] = process.argv;
const isQuick = ${JSON.stringify(QUICK_COMMANDS)}.includes(command) && !process.env.WATTOMATA_DEBUG;
await import(isQuick ? \`./quick/\${command}.js\` : "./main.js");
`;

function buildQuickCommand(name) {
  const shared = SHARED.concat(SHARED_BY[name] ?? []);
  const leaveOutOthers = (bundler) =>
    bundler.onResolve({ filter: /^\.\/commands\// }, ({ path }) =>
      basename(path, ".js") === name ? undefined : { external: true },
    );
  const takeShared = (bundler) =>
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) =>
      shared.some((file) => resolve(file) === resolve(resolveDir, path.replace(/js$/, "ts")))
        ? { path: `../common/${basename(path)}`, external: true }
        : undefined,
    );
  return build({
    ...forNode,
    splitting: false,
    minify: true,
    entryPoints: [{ in: "src/cli/main.ts", out: `quick/${name}` }],
    plugins: [
      { name: "one-command", setup: leaveOutOthers },
      { name: "shared", setup: takeShared },
    ],
  });
}

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  ...QUICK_COMMANDS.map(buildQuickCommand),
  build({
    ...forNode,
    entryPoints: [
      { in: "src/cli/main.ts", out: "main" },
      ...SHARED.concat(...Object.values(SHARED_BY)).map((file) => ({
        in: file,
        out: `common/${basename(file, ".ts")}`,
      })),
      ...entries("src", ".worker.ts", "workers"),
    ],
  }),
  // By itself, the library loads a third sooner than when it is split among the commands.
  build({
    ...forNode,
    chunkNames: "library/[name]-[hash]",
    minifyWhitespace: true,
    entryPoints: [{ in: "src/index.ts", out: "index" }],
  }),
  build({
    ...forNode,
    chunkNames: "benchmarks/chunks/[name]-[hash]",
    entryPoints: [
      { in: "benchmarks/run.ts", out: "benchmarks/run" },
      ...entries("benchmarks", ".bench.ts", "benchmarks/suites"),
    ],
  }),
  build({
    entryPoints: entries("src", ".browser.ts", "browser"),
    bundle: true,
    minify: true,
    target: "es2022",
    outdir: "dist",
  }),
]);
// `draft` needs only the two WebAssembly files of its parser, not the 41 MB package with its native install script.
mkdirSync("dist/wasm");
for (const name of ["web-tree-sitter", "tree-sitter-cpp"]) {
  copyFileSync(`node_modules/${name}/${name}.wasm`, `dist/wasm/${name}.wasm`);
  copyFileSync(`node_modules/${name}/LICENSE`, `dist/wasm/${name}.LICENSE`);
}
writeFileSync("dist/cli.js", launcher, { mode: 0o755 });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], { stdio: "inherit" });
writeFileSync(STAMP, stamp);
