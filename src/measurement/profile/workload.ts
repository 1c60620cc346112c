// Writes a recording as a workload: a part that repeats at the long-run rates, after one that runs once and holds what
// is left over. Together they last as long as the recording, and give back its energy.
import { at, groupBy } from "../../core/arrays.js";
import { mean, standardDeviation, sum } from "../../core/statistics.js";
import { formatDuration } from "../../core/units.js";
import * as write from "../../core/workload-text.js";
import { eventsInMeans } from "./activities.js";
import { isSteady, type Mode, modesOfOperation } from "./long-run.js";
import { callDurations, type HelperCalls, type ProfiledRun } from "./segments.js";
import type { Profile, ProfileEvent, ProfileState } from "./types.js";
import { callLines, type FigureFormula, type WorkloadFigure } from "./workload-call.js";

interface Replay {
  profile: Profile;
  calls: HelperCalls;
  durations: ReadonlyMap<ProfileEvent, number>;
  formulaOf: FigureFormula;
}

interface Step {
  state: string;
  lines: write.WorkloadLines;
}

/** Something that happens again and again: an activity, or a stay in another state. */
interface Task {
  name: string;
  steps: Step[];
  note?: string;
  count: number;
  period_s: number;
  /** The period's standard error, as a share of it. */
  error: number;
  /** Where only some settings of a sweep have it: the condition for those. */
  occurs?: string;
  /** Of one pass. */
  duration_s: number;
  energy_J: number;
}

const DIGITS = 5;
const MIN_EVENTS = 3;
/** A left-over part of an event is rounded if it holds less than this share of the recording's energy. */
const NEGLIGIBLE = 0.002;

const NO_FORMULA: FigureFormula = () => undefined;

const time = (seconds: number): write.WorkloadCode => write.time(seconds, DIGITS);
const wait = (seconds: number): write.WorkloadLines => (seconds > 1e-9 ? write.wait(time(seconds)) : []);

function timeOf(figure: WorkloadFigure, { formulaOf }: Replay): write.WorkloadCode | undefined {
  const code = formulaOf(figure);
  return code === undefined ? undefined : { code: `max(0, ${code}) * 1 s` };
}

/** The steps, each in its state. They start and end in the state `main`. */
function linesOf(steps: readonly Step[], main: string, calls: HelperCalls): write.WorkloadLines {
  return [...steps, { state: main, lines: [] }].flatMap(({ state, lines }, index) => [
    ...(state === (steps[index - 1]?.state ?? main) ? [] : write.call(calls.enter(state))),
    ...lines,
  ]);
}

function withStay(task: Task, stay: Task): Task {
  const [duration_s, energy_J] = [task.duration_s + stay.duration_s, task.energy_J + stay.energy_J];
  return { ...task, steps: [...stay.steps, ...task.steps], duration_s, energy_J };
}

function tasksOf({ states, recurrences, duration_s }: Mode, replay: Replay): Task[] {
  const { profile, durations, formulaOf } = replay;
  const byActivity = groupBy(profile.events, ({ activity }) => activity);
  const [main, ...others] = states as [ProfileState, ...ProfileState[]];
  const activities = recurrences.map(({ activity, count, rate_Hz, isPeriodic, effectiveCount }): Task => {
    const events = eventsInMeans(byActivity.get(activity.name) ?? []);
    const timesIn = ({ name }: ProfileState): number => events.filter(({ state }) => state === name).length;
    const usualState = others.reduce((a, b) => (timesIn(b) > timesIn(a) ? b : a), main);
    const usual = activity.period_s ? `, though mostly ${formatDuration(activity.period_s)} apart` : "";
    const call = callLines(activity.name, events, formulaOf);
    // A recording may lack a rare activity by chance.
    const occurs = formulaOf({ key: `occurrence of ${activity.name}`, value: 1, isCondition: count >= MIN_EVENTS });
    return {
      name: activity.name,
      steps: [{ state: usualState.name, lines: occurs ? write.when({ code: occurs }, call) : call }],
      note: isPeriodic
        ? undefined
        : count < MIN_EVENTS
          ? "The recording is too short to know this period."
          : `On average${usual}.`,
      count,
      occurs,
      period_s: 1 / rate_Hz,
      error: 1 / Math.sqrt(effectiveCount + 1),
      duration_s: mean(events.map((event) => durations.get(event) as number)),
      energy_J: activity.per_event.own_energy_J.mean,
    };
  });
  const [first, ...rest] = activities;
  const stays = others.map(({ name, spans, duration_s: own_s, energy_J }): Task => {
    // The calls take their own time.
    const busy_s = sum(
      profile.events.filter(({ state }) => state === name).map((event) => durations.get(event) as number),
    );
    const count =
      first && at(recurrences, 0).isPeriodic && Math.abs(spans.length - first.count) <= 1 ? first.count : spans.length;
    const stay_s = Math.max(0, own_s - busy_s) / count;
    const error = standardDeviation(spans.map((span) => span.duration_s)) / Math.sqrt(spans.length);
    const fitted = timeOf({ key: `stay in ${name}`, value: stay_s, error, ifAbsent: 0 }, replay);
    return {
      name,
      steps: [{ state: name, lines: fitted ? write.wait(fitted) : wait(stay_s) }],
      count,
      period_s: duration_s / count,
      // The recording's ends leave the count open by one.
      error: 0.5 / count,
      duration_s: stay_s,
      energy_J: stay_s * (energy_J / own_s - main.energy_J / main.duration_s),
    };
  });
  if (!first || !at(recurrences, 0).isPeriodic) return [...activities, ...stays];
  // A state that comes once in each period of the main activity shares that period.
  const inStep = stays.filter(({ count }) => count === first.count);
  return [inStep.reduce(withStay, first), ...rest, ...stays.filter((stay) => !inStep.includes(stay))];
}

/** The longest time for which the tasks can repeat, so that no count is exceeded and the left-over passes still fit. */
function repeatedTime(tasks: readonly Task[], total_s: number): number {
  const idle_s = total_s - sum(tasks.map(({ count, duration_s }) => count * duration_s));
  const idleShare = 1 - sum(tasks.map(({ duration_s, period_s }) => duration_s / period_s));
  const limits = tasks.map(({ count, period_s }) => count * period_s);
  const longest_s = Math.min(total_s, idle_s > 0 && idleShare > 0 ? idle_s / idleShare : total_s, ...limits);
  const period_s = tasks[0]?.period_s ?? longest_s;
  return Math.floor(longest_s / period_s + 1e-9) * period_s || longest_s;
}

function times(count: number, lines: write.WorkloadLines): write.WorkloadLines {
  const whole = Math.floor(count);
  return [
    ...(whole === 0 ? [] : whole === 1 ? lines : write.repeat(whole, lines)),
    ...(count > whole ? write.chance(write.percent(count - whole, 3), lines) : []),
  ];
}

/** It adds a variable for each period to `variables`, so that `--set` and `optimize` can change it. */
function modeLines(
  mode: Mode,
  modes: readonly Mode[],
  replay: Replay,
  variables: string[],
): Record<"periods" | "enter" | "once" | "repeated", write.WorkloadLines> {
  const { profile, calls } = replay;
  const main = at(mode.states, 0).name;
  const tasks = tasksOf(mode, replay).map((task) => ({ ...task, lines: linesOf(task.steps, main, calls) }));
  const repeated_s = repeatedTime(tasks, mode.duration_s);
  const leftOver = tasks.map(({ count, period_s, energy_J }) => {
    const left = Math.max(0, count - repeated_s / period_s);
    return Math.abs((left - Math.round(left)) * energy_J) <= NEGLIGIBLE * Math.abs(profile.energy_J)
      ? Math.round(left)
      : left;
  });
  const busy_s = sum(tasks.map(({ duration_s }, index) => at(leftOver, index) * duration_s));
  const first = variables.length;
  for (const { name } of tasks) {
    // Under its plain name, a period that holds in one mode would seem to hold in all.
    const isShared = modes.some(
      (other) => other !== mode && other.recurrences.some(({ activity }) => activity.name === name),
    );
    variables.push(write.variableName(isShared ? `${name}_period_in_${main}` : `${name}_period`, variables));
  }
  const periods = tasks.flatMap(({ note, period_s, error, occurs }, index) => {
    const key = at(variables, first + index);
    const fitted = timeOf({ key, value: period_s, error: error * period_s }, replay);
    // The formula may give 0 where nothing repeats.
    const idle = occurs ? ` + (not (${occurs})) * ${time(period_s).code}` : "";
    const period = fitted ? { code: fitted.code + idle } : time(period_s);
    return [...(note ? write.comment(note) : []), ...write.variable(key, period)];
  });
  const periodic = tasks.flatMap(({ lines }, index) => write.every({ code: at(variables, first + index) }, lines));
  // A time that was rounded must still hold one period.
  const length_s = Math.max(repeated_s, tasks.length === 1 ? at(tasks, 0).period_s : 0);
  // It matters only beside another mode's.
  const fitted = modes.length > 1 ? timeOf({ key: `time in ${main}`, value: length_s }, replay) : undefined;
  const length = fitted ?? time(length_s);
  return {
    periods,
    enter: write.call(calls.enter(main)),
    once: [
      ...tasks.flatMap(({ lines }, index) => times(at(leftOver, index), lines)),
      ...wait(mode.duration_s - repeated_s - busy_s),
    ],
    repeated: tasks.length > 0 ? write.lasting(length, periodic) : write.wait(length),
  };
}

/** Boot and unpowered time, with the named events in them. */
function startLines({ profile, calls, durations }: Replay): write.WorkloadLines {
  return profile.states
    .filter((state) => !isSteady(state))
    .flatMap(({ name, duration_s }) => {
      const events = profile.events.filter(({ state }) => state === name);
      const made = [...groupBy(events, ({ activity }) => activity)].flatMap(([activity, own]) =>
        times(own.length, callLines(activity, own, NO_FORMULA)),
      );
      const busy_s = sum(events.map((event) => durations.get(event) as number));
      return [...write.call(calls.enter(name)), ...made, ...wait(duration_s - busy_s)];
    });
}

/** The workload's variable for each parameter. */
export function parameterVariables({ parameters }: ProfiledRun): Map<string, string> {
  const variables = new Map<string, string>();
  for (const name of parameters?.keys() ?? []) variables.set(name, write.variableName(name, [...variables.values()]));
  return variables;
}

export function workloadText(run: ProfiledRun, calls: HelperCalls, formulaOf = NO_FORMULA): string {
  const { profile, parameters = new Map() } = run;
  const variables = [...parameterVariables(run).values()];
  const taken = [...variables];
  const replay = { profile, calls, durations: callDurations(profile), formulaOf };
  const modes = modesOfOperation(profile).map((mode, _, all) => modeLines(mode, all, replay, taken));
  const settings = [...parameters.values()].flatMap((value, index) => write.variable(at(variables, index), value));
  const [first, ...later] = modes;
  // The cycle starts and ends in the first mode.
  const once = [...later.filter((mode) => mode.once.length > 0), ...modes.slice(0, 1)];
  const inTurn =
    later.length > 0
      ? [...later.flatMap(({ enter, repeated }) => [...enter, ...repeated]), ...(first?.enter ?? [])]
      : [];
  return write.text(
    write.comment("What the recording shows. Change a period, and ask wattomata predict."),
    settings,
    modes.flatMap(({ periods }) => periods),
    parameters.size > 0
      ? write.call(
          calls.configure,
          variables.map((code) => ({ code })),
        )
      : [],
    ["", ...write.comment("This runs once.")],
    startLines(replay),
    once.flatMap((mode) => [...mode.enter, ...mode.once]),
    ["", ...write.comment("This repeats until the battery is empty.")],
    write.cycle("recording", [...(first?.repeated ?? []), ...inTurn]),
  );
}
