import { kind } from "./kind.js";

/** About automata, plans and firmware. */
export const DEVICE_WARNINGS = {
  "unknown-key": kind("A key of a YAML file is not known, and was ignored."),
  "unreachable-state": kind("No sequence of calls leads to a state."),
  "not-in-enum": kind("A value has no entry in the enum of its parameter."),
  "call-races-interrupt": kind("A call is made in a state that an interrupt may already have left."),
  "caret-is-xor": kind("A formula holds ^, which is exclusive or, not a power."),
  "call-never-made": kind("The plan never makes one of the calls."),
  "unreachable-configurations": kind("No run reaches some of the configurations."),
  "slow-plan": kind("The plan will take long to measure."),
  "no-reset-code": kind("The automaton has no code that resets the device between runs."),
  "lost-log-lines": kind("Lines of the board's log were lost or damaged."),
  "interrupt-timed-out": kind("An interrupt did not come in time."),
  "interrupt-already-fired": kind("An interrupt fired before the harness began to wait for it."),
  "log-restarts": kind("The board's log starts again partway."),
  "log-incomplete": kind("The board's log ends before the plan does."),
};
