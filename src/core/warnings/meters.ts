import { kind } from "./kind.js";

/** About meters. */
export const METERS_WARNINGS = {
  "lost-samples": kind("Samples were lost between the meter and the host."),
  "slow-stream": kind("The meter sends fewer samples than it should."),
  "uncertain-time": kind("The samples' times are uncertain."),
  "range-switches": kind("The meter switched its range often enough to affect the result."),
  "default-calibration": kind("The meter's own calibration could not be read."),
  "damaged-lines": kind("Lines from the meter could not be read."),
  "flat-zero": kind("The meter reads zero throughout."),
  "output-on": kind("The meter's output may still be on."),
  "meter-remark": kind("The meter sent a message."),
};
