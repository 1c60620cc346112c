import { at } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { WattomataError } from "../../../core/errors.js";
import { sum } from "../../../core/statistics.js";
import { didYouMean } from "../../../core/suggest.js";
import type { Value } from "../../../core/values.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import type { Device, PricedState } from "../device/device.js";
import { type Firing, settle } from "../device/interrupts.js";
import type { Price } from "../device/price.js";
import type { Blend, Standing } from "./blend.js";
import { type Idle, idleOf, inState } from "./idle.js";
import { book, bookAll, type Ledger } from "./ledger.js";
import { atPower, type Component, inSequence } from "./mixture.js";

/** Where all devices stand. A system has one such object for each situation. */
export interface Situation {
  id: number;
  stays: readonly PricedState[];
}

/** The one way in which a call goes. */
export interface Passage {
  to: Situation;
  cost: Component;
  ledger: Ledger;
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
  private readonly situations = new Map<string, Situation>();
  private readonly idles = new Map<PricedState | Blend, Idle>();

  constructor(readonly devices: readonly Device[]) {}

  start(): Situation {
    return this.situationOf(this.devices.map((device) => device.start()));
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

  withParameter({ stays }: Situation, { device, member }: DeviceMember<{ name: string }>, value: Value): Situation {
    return this.situationOf(
      stays.with(device, at(this.devices, device).withParameter(at(stays, device), member.name, value)),
    );
  }

  /** The situation without the parameters that a call overwrites unread. */
  before({ stays }: Situation, { device, member }: DeviceMember<Transition>): Situation {
    return this.situationOf(stays.with(device, at(this.devices, device).before(at(stays, device), member)));
  }

  /** The mean power of all devices but `except`. It books their `time` in `ledger`. */
  idle(standing: Standing, time: number, ledger: Ledger, except?: number): number {
    if ("members" in standing) {
      const idle = cached(this.idles, standing, () => this.idleOfBlend(standing));
      bookAll(ledger, idle.ledger, time);
      return idle.power;
    }
    return sum(
      standing.stays.map((stay, index) => {
        if (index === except) return 0;
        const idle = cached(this.idles, stay, () => idleOf(at(this.devices, index), stay));
        bookAll(ledger, idle.ledger, time);
        return idle.power;
      }),
    );
  }

  /** A call, and the interrupts that follow it until the device rests. */
  call(from: Situation, { device: index, member: transition }: DeviceMember<Transition>, args: Value[]): Passage {
    const device = at(this.devices, index);
    if (transition.interrupt) {
      throw new WattomataError(`${transition.name} is an interrupt, and fires by itself`, {
        nextStep: "Leave it out of the workload.",
      });
    }
    const resting = at(from.stays, index);
    const stay =
      settle(device, resting).round.find((firing) => transition.edges.has(firing.from.state))?.from ?? resting;
    const move = device.move(stay, transition, args);
    return this.passage(from, index, [{ from: stay, move }], move.to);
  }

  /** A parameter's new value, and the interrupts whose guards it opens. */
  set(from: Situation, target: DeviceMember<{ name: string }>, value: Value): Passage {
    const { stays } = this.withParameter(from, target, value);
    return this.passage(from, target.device, [], at(stays, target.device));
  }

  /** The moves that bring a device to `reached`, and its interrupts from there on. */
  private passage(from: Situation, index: number, moves: Firing[], reached: PricedState): Passage {
    const { firings, rest } = settle(at(this.devices, index), reached);
    const ledger: Ledger = new Map();
    const cost = [...moves, ...firings]
      .map((firing) => this.pass(from, index, firing, ledger))
      .reduce(inSequence, atPower(0, 0));
    return { to: this.situationOf(from.stays.with(index, rest)), cost, ledger, firings };
  }

  /** The cost of one move of a device, with the time until it fires. The other devices stand as in `others`. */
  private pass(others: Situation, index: number, { from, move }: Firing, ledger: Ledger): Component {
    const spend = (time: Price, ownPower?: Idle): Component => {
      const power = this.idle(others, time.value, ledger, index) + (ownPower?.power ?? 0);
      if (ownPower) bookAll(ledger, ownPower.ledger, time.value);
      book(ledger, time, { amount: 1, energy: power, time: 1 });
      return atPower(power, time.value, time.noise ** 2);
    };
    const { energy, duration, timeout } = move;
    book(ledger, energy, { amount: 1, energy: 1, time: 0 });
    const own = { ...atPower(0, 0), energy: energy.value, energyVariance: energy.noise ** 2 };
    // A call whose energy is not known costs at least what its state does.
    const during = inSequence(own, spend(duration, energy.model ? undefined : inState(from)));
    return timeout ? inSequence(spend(timeout, inState(from)), during) : during;
  }

  private idleOfBlend({ members }: Blend): Idle {
    const ledger: Ledger = new Map();
    const powers = members.map(({ value, probability }) => probability * this.idle(value, probability, ledger));
    return { power: sum(powers), ledger };
  }

  private situationOf(stays: PricedState[]): Situation {
    return cached(this.situations, stays.map(({ id }) => id).join(), () => ({ id: this.situations.size, stays }));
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
