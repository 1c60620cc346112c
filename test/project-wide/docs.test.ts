import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { COMMANDS } from "../../src/cli/command-list.js";
import { packagePath } from "../../src/core/package-path.js";
import { parseCommandLine } from "../../src/measurement/bench/command-line.js";
import { runProgram, succeed } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";

const read = (path: string) => readFileSync(packagePath(path), "utf8");
const blocksOf = (page: string, language: string) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].flatMap(([, kind, text = ""]) =>
    kind === language ? [text] : [],
  );
const pages = ["docs", "examples"]
  .flatMap((root) => readdirSync(packagePath(root), { recursive: true }).map((file) => join(root, String(file))))
  .filter((file) => file.endsWith(".md"));

function anchorsOf(page: string): string[] {
  const titles = [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title = ""]) => title.toLowerCase());
  return titles.map((title) => title.replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-"));
}

it("has no broken link", () => {
  const broken = ["README.md", ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(packagePath(target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

it("lists every page in the README", () => {
  expect(
    readdirSync(packagePath("docs")).filter(
      (file) => file.endsWith(".md") && !read("README.md").includes(`(docs/${file})`),
    ),
  ).toEqual([]);
});

it.each(COMMANDS.map(({ name }) => name))("shows an example in %s --help", async (name) => {
  expect((await succeed([name, "--help"])).out).toMatch(new RegExp(`Examples?:\\n +wattomata ${name}`));
});

it("runs the commands of the page on profiling", async () => {
  const cwd = scratchFolder();
  const printed: string[] = [];
  for (const line of blocksOf("docs/profile.md", "sh").join("").trim().split("\n")) {
    printed.push((await succeed(parseCommandLine(line).slice(1), cwd)).out);
  }
  const [, profiled, , replayed, changed] = printed.map((out) => /battery life +([\d.]+ \w+)/.exec(out)?.[1]);
  expect(profiled).toMatch(/days|years/);
  expect(replayed).toBe(profiled);
  expect(changed).not.toBe(profiled);
});

it("names exactly the library's functions", async () => {
  const named = [...read("docs/library.md").matchAll(/^\| \[.*/gm)].flatMap(
    ([row]) => row.match(/(?<=`)\w+(?=`)/g) ?? [],
  );
  const { WattomataError: _, UsageError: __, ...functions } = await import("../../src/index.js");
  expect(Object.keys(functions).sort()).toEqual(named.sort());
});

it("runs the library's example on the built package", async () => {
  const outfile = join(scratchFolder(), "example.mjs");
  const library = packagePath("dist", "index.js");
  const entryPoints = [packagePath("examples", "library", "battery-life.ts")];
  await build({
    entryPoints,
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    alias: { wattomata: library },
    external: [library],
  });
  // 2,376 J at 10 µW.
  expect(await runProgram(process.execPath, [outfile])).toMatchObject({ status: 0, out: "7.5 years\n" });
});
