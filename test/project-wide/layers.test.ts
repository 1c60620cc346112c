import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-path.js";

const read = (path: string) => readFileSync(packagePath(path), "utf8");
const layers = [...read("docs/architecture.md").matchAll(/^\| `(src\/[\w/]+|drivers)` \|/gm)].map(
  ([, folder]) => `${folder}/`,
);
const layerOf = (path: string) => layers.findIndex((folder) => path.startsWith(folder));
const sources = ["src", "drivers"]
  .flatMap((root) =>
    readdirSync(packagePath(root), { recursive: true }).map((file) => `${root}/${file}`.replaceAll("\\", "/")),
  )
  .filter((file) => file.endsWith(".ts") && file !== "src/index.ts");

it("has every source file in a folder that the architecture names", () => {
  expect(sources.filter((file) => layerOf(file) < 0)).toEqual([]);
});

it("imports along the data flow only", () => {
  const backwards = sources.flatMap((file) =>
    [...read(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map(([, path = ""]) => posix.join(posix.dirname(file), path))
      .filter((target) => layerOf(target) > layerOf(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect(backwards).toEqual([]);
});
