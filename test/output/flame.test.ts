import { expect, it } from "vitest";
import { flameGraph } from "../../src/output/flame/svg.js";
import { flameTree } from "../../src/output/flame/tree.js";
import { namedProfile, tasksOf } from "../measurement/regions/node.js";

const profile = await namedProfile(
  [0, 1, 2].flatMap((second) => [
    { name: "<outer>", start_s: second + 0.1, end_s: second + 0.5, current_A: 1e-3 },
    { name: "inner", start_s: second + 0.2, end_s: second + 0.3, current_A: 4e-3 },
  ]),
);

it("nests each activity's own energy in its parent's, and adds up to the whole", () => {
  const root = flameTree(profile);
  expect(root.energy_J).toBeCloseTo(profile.energy_J, 9);
  expect(root.children).toMatchObject([
    {
      name: "<outer>",
      count: 3,
      energy_J: expect.closeTo(7.2e-3, 4),
      children: [{ name: "inner", energy_J: expect.closeTo(3.6e-3, 4) }],
    },
    { kind: "state" },
  ]);
});

it("draws widths in proportion, and names as text", () => {
  const { source } = flameGraph(profile, { width: 1000 });
  const [, outer = 0, inner = 0] = [...source.matchAll(/<rect [^>]*width="([\d.]+)"/g)].map(([, width]) =>
    Number(width),
  );
  expect(inner / outer).toBeCloseTo(0.5, 2);
  expect(source).toContain("&lt;outer&gt;");
  expect(source).not.toContain("<outer>");
});

it("nests nothing in an activity that only happens to run at the same time", async () => {
  const { children } = flameTree(await namedProfile(tasksOf({ duration_s: 20 })));
  expect(children.map(({ name, children: inner }) => [name, ...inner.map((child) => child.name)])).toEqual([
    ["uplink"],
    ["read", "crunch"],
    ["baseline"],
  ]);
});
