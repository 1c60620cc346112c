import { at } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { runWorkloadText } from "../../model/behaviour/workload.js";
import type { Exporter } from "../exporter.js";
import { distinctNames, plainName } from "../names.js";

/** The workload that was learned for each run of a log. */
export const workloadExporter: Exporter = {
  export({ runs = [] }) {
    if (runs.length === 0) {
      throw new WattomataError("this model has learned no run", {
        nextStep: "Fit a log whose runs stand between [>>] and [<<] lines.",
      });
    }
    const stems = distinctNames(runs.map(({ name }) => plainName(name)));
    return runs.map((run, index) => ({ name: `${at(stems, index)}.workload`, content: runWorkloadText(run) }));
  },
};
