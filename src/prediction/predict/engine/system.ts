import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { sum } from "../../../core/statistics.js";
import { didYouMean } from "../../../core/suggest.js";
import type { Value } from "../../../core/values.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import type { Device, DeviceState } from "../device/device.js";
import type { CostEstimate } from "../device/estimate.js";
import { type Firing, followInterrupts } from "../device/interrupts.js";
import { type Idle, idleOf, inState } from "./idle.js";
import { atPower, type Component, inSequence } from "./mixture.js";
import type { ChainState, LumpedState, SystemState } from "./states.js";
import { addEntry, addUsage, type Usage } from "./usage.js";

/** Where a call leads, and what it costs. */
export interface CallResult {
  to: SystemState;
  cost: Component;
  usage: Usage;
  /** The interrupts that it sets off. */
  firings: Firing[];
}

/** Something of a device that a workload names. */
export interface DeviceMember<T> {
  device: number;
  member: T;
}

/** Devices on one clock. While one is in a call, the others stay in their states. */
export class System {
  private readonly systemStates = new Map<string, SystemState>();
  private readonly idles = new Map<DeviceState | LumpedState, Idle>();

  constructor(readonly devices: readonly Device[]) {}

  start(): SystemState {
    return this.systemStateOf(this.devices.map((device) => device.start()));
  }

  automatonOf(device: number): Automaton {
    return at(this.devices, device).automaton;
  }

  /** The call that `write` or `radio.write` names, if any device has it. */
  findCall(name: string): DeviceMember<Transition> | undefined {
    return this.find(name, (device) => device.automaton.transitions);
  }

  unknownCall(name: string): WattomataError {
    return this.unknown("call", name, (device) => device.automaton.transitions);
  }

  parameter(name: string): DeviceMember<{ name: string }> {
    const parameters = (device: Device): ReadonlyMap<string, { name: string }> => device.automaton.parameters;
    const found = this.find(name, parameters);
    if (found) return found;
    throw this.unknown("parameter", name, parameters);
  }

  withParameter(
    { deviceStates }: SystemState,
    { device, member }: DeviceMember<{ name: string }>,
    value: Value,
  ): SystemState {
    return this.systemStateOf(
      deviceStates.with(device, at(this.devices, device).withParameter(at(deviceStates, device), member.name, value)),
    );
  }

  /** The state without the parameters that a call overwrites unread. */
  before({ deviceStates }: SystemState, { device, member }: DeviceMember<Transition>): SystemState {
    return this.systemStateOf(
      deviceStates.with(device, at(this.devices, device).before(at(deviceStates, device), member)),
    );
  }

  /** The mean power of all devices but `except`. It adds their `time` to `usage`. */
  idle(state: ChainState, time: number, usage: Usage, except?: number): number {
    if ("members" in state) {
      const idle = cached(this.idles, state, () => this.idleOfLump(state));
      addUsage(usage, idle.usage, time);
      return idle.power;
    }
    return sum(
      state.deviceStates.map((current, index) => {
        if (index === except) return 0;
        const idle = cached(this.idles, current, () => idleOf(at(this.devices, index), current));
        addUsage(usage, idle.usage, time);
        return idle.power;
      }),
    );
  }

  /** A call, and the interrupts that follow it until the device rests. */
  call(from: SystemState, { device: index, member: transition }: DeviceMember<Transition>, args: Value[]): CallResult {
    const device = at(this.devices, index);
    if (transition.interrupt) {
      throw new WattomataError(`${transition.name} is an interrupt, and fires by itself`, {
        nextStep: "Leave it out of the workload.",
      });
    }
    const resting = at(from.deviceStates, index);
    const current =
      followInterrupts(device, resting).round.find((firing) => transition.edges.has(firing.from.state))?.from ??
      resting;
    const move = device.move(current, transition, args);
    return this.withInterrupts(from, index, [{ from: current, move }], move.to);
  }

  /** A parameter's new value, and the interrupts whose guards it opens. */
  set(from: SystemState, target: DeviceMember<{ name: string }>, value: Value): CallResult {
    const { deviceStates } = this.withParameter(from, target, value);
    return this.withInterrupts(from, target.device, [], at(deviceStates, target.device));
  }

  /** The moves that bring a device to `reached`, and its interrupts from there on. */
  private withInterrupts(from: SystemState, index: number, moves: Firing[], reached: DeviceState): CallResult {
    const { firings, rest } = followInterrupts(at(this.devices, index), reached);
    const usage: Usage = new Map();
    const cost = [...moves, ...firings]
      .map((firing) => this.costOf(from, index, firing, usage))
      .reduce(inSequence, atPower(0, 0));
    return { to: this.systemStateOf(from.deviceStates.with(index, rest)), cost, usage, firings };
  }

  /** The cost of one transition of a device, with the time until it fires. The other devices are as in `others`. */
  private costOf(others: SystemState, index: number, { from, move }: Firing, usage: Usage): Component {
    const spend = (time: CostEstimate, ownPower?: Idle): Component => {
      const power = this.idle(others, time.value, usage, index) + (ownPower?.power ?? 0);
      if (ownPower) addUsage(usage, ownPower.usage, time.value);
      addEntry(usage, time, { amount: 1, energy: power, time: 1 });
      return atPower(power, time.value, time.noise ** 2);
    };
    const { energy, duration, timeout } = move;
    addEntry(usage, energy, { amount: 1, energy: 1, time: 0 });
    const own = { ...atPower(0, 0), energy: energy.value, energyVariance: energy.noise ** 2 };
    // A call whose energy is not known costs at least what its state does.
    const during = inSequence(own, spend(duration, energy.model ? undefined : inState(from)));
    return timeout ? inSequence(spend(timeout, inState(from)), during) : during;
  }

  private idleOfLump({ members }: LumpedState): Idle {
    const usage: Usage = new Map();
    const powers = members.map(({ value, probability }) => probability * this.idle(value, probability, usage));
    return { power: sum(powers), usage };
  }

  private systemStateOf(deviceStates: DeviceState[]): SystemState {
    return cached(this.systemStates, deviceStates.map(({ id }) => id).join(), () => ({
      id: this.systemStates.size,
      deviceStates,
    }));
  }

  private find<T>(name: string, membersOf: (device: Device) => ReadonlyMap<string, T>): DeviceMember<T> | undefined {
    const found = this.devices.flatMap((device, index) => {
      const members = membersOf(device);
      const inner = name.startsWith(`${device.name}.`) ? members.get(name.slice(device.name.length + 1)) : undefined;
      const member = members.get(name) ?? inner;
      return member === undefined ? [] : [{ device: index, member }];
    });
    if (found.length <= 1) return found[0];
    const spellings = found.map(({ device }) => `${at(this.devices, device).name}.${name}`);
    throw new WattomataError(`several devices have "${name}"`, { nextStep: `Write ${spellings.join(" or ")}.` });
  }

  private unknown(
    what: string,
    name: string,
    membersOf: (device: Device) => ReadonlyMap<string, unknown>,
  ): WattomataError {
    const qualified = this.devices.length > 1 && name.includes(".");
    const known = this.devices.flatMap((device) =>
      [...membersOf(device).keys()].map((member) => (qualified ? `${device.name}.${member}` : member)),
    );
    return new WattomataError(`there is no ${what} "${name}"`, { nextStep: didYouMean(name, known) });
  }
}
