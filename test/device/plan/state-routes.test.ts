import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { seededRandom } from "../../../src/core/random.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { routeTo } from "../../../src/device/plan/route.js";
import { searchSpaceOf } from "../../../src/device/plan/space.js";
import { StateRoutes } from "../../../src/device/plan/state-routes.js";

it("finds the same routes as the general search, so that plans stay as released", () => {
  const random = seededRandom(1);
  const states = ["UNINITIALIZED", ...range(11).map((index) => `S${index}`)];
  const freePick = ({ levels }) => (levels[0] + 1) % 3;
  let found = 0;
  for (let trial = 0; trial < 20; trial++) {
    const calls = range(14).map((index) => {
      const args = index % 3 ? "" : ", arguments: [{ name: a, values: [1, 2, 3], parameter: p }]";
      return `c${index}: { src: [${random.shuffled(states).slice(0, 2)}], dst: ${random.pick(states)}${args} }`;
    });
    const space = searchSpaceOf(parseAutomaton(`parameters: [p]\nstates: [${states}]\ntransition: { ${calls} }`, "a"));
    const routes = new StateRoutes(space);
    for (const action of space.actions) {
      const from = { state: random.below(states.length), levels: [random.below(4)] };
      for (const state of [undefined, ...action.destinations.keys()]) {
        const target = { action, state, levels: new Map(), picks: new Map(state === undefined ? [[0, 2]] : []) };
        const [quick, general] = [routes.routeTo(from, target, freePick), routeTo(space, from, target, freePick)].map(
          (steps) => steps?.map((step) => (step === "reset" ? step : `${step.action.index}(${step.picks})`)),
        );
        expect(quick).toEqual(general);
        found += Number(quick !== undefined);
      }
    }
  }
  expect(found).toBeGreaterThan(400);
});
