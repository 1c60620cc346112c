import { WattomataError } from "../../src/core/errors.js";
import type { TraceChunk, TraceHeader } from "../../src/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import type { UsbPort } from "../link.js";
import { decodeStream, drain, Watchdog } from "../reading.js";
import { MonsoonDecoder } from "./decoder.js";
import {
  CALIBRATION_INTERVAL_MS,
  HVPM,
  LVPM,
  lvpmScales,
  type Model,
  PACKET_SIZE,
  PERIOD_S,
  READ_FAILED,
  REGISTER,
  readRegister,
  type Scales,
  START,
  STOP,
  setVoltage,
  writeRegister,
} from "./protocol.js";

const DEFAULT_LIMIT_A = 1;
/** The meter buffers only 3.2 ms, and each packet ends a transfer, so the host queues transfers for this long. */
const QUEUED_S = 0.2;
const QUEUED_TRANSFERS = Math.round(QUEUED_S / PERIOD_S);

export class MonsoonDriver implements Driver {
  readonly gapDoubt = "the Monsoon does not tell exactly how long a loss was, so times after a gap may be off";
  private scales?: Scales;
  private decoder?: MonsoonDecoder;
  private identified = false;

  constructor(
    private readonly port: UsbPort,
    private readonly context: DriverContext,
    private readonly model: Model,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { port, model } = this;
    const { settings } = this.context;
    await port.controlOut(...STOP);
    await this.checkModel();
    this.identified = true;
    if (model === HVPM) await this.checkVoltageCalibration();
    this.scales = model === HVPM ? await this.readHvpmScales() : await this.readLvpmScales();
    const limit = model.limitWord(settings.currentLimit_A ?? DEFAULT_LIMIT_A);
    await port.controlOut(...writeRegister(REGISTER.powerUpLimit, limit));
    await port.controlOut(...writeRegister(REGISTER.runLimit, limit));
    await port.controlOut(...writeRegister(REGISTER.voltageChannels, 0));
    await port.controlOut(...setVoltage(requiredVoltage(settings)));
    return { quantity: "current", rate_Hz: 1 / PERIOD_S, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { port, context } = this;
    const decoder = new MonsoonDecoder(this.model, this.scales as Scales);
    this.decoder = decoder;
    const queue = port.queueBulkIn(QUEUED_TRANSFERS, PACKET_SIZE);
    const source = { name: port.name, read: (timeout_s: number) => queue.read(timeout_s) };
    const startUp_s = (2 * CALIBRATION_INTERVAL_MS) / 1000;
    try {
      await drain(source, context);
      await port.controlOut(...START);
      yield* decodeStream(new Watchdog(source, context, "samples", { startUp_s }), decoder, () => stop.aborted);
    } finally {
      await port.controlOut(...STOP).catch(() => {});
      await queue.stop();
    }
  }

  isPlannedGap({ start_s }: TraceChunk): boolean {
    return !this.decoder?.afterLoss.has(Math.round(start_s / PERIOD_S));
  }

  async release(): Promise<void> {
    if (this.identified) await this.port.controlOut(...setVoltage(0));
  }

  private async checkModel(): Promise<void> {
    const id = (await this.read(REGISTER.model)).readUInt16LE();
    if (id === this.model.id) return;
    const found = [HVPM, LVPM].find((model) => model.id === id)?.title;
    throw this.fault(
      `this Monsoon is ${found ? `an ${found}` : `of the unknown model ${id}`}, not an ${this.model.title}`,
      found ? `Use the meter type monsoon-${found.toLowerCase()}.` : "Update its firmware.",
    );
  }

  /** Some units left the factory with values that make the output voltage badly wrong. */
  private async checkVoltageCalibration(): Promise<void> {
    const low = (await this.read(REGISTER.dacLow)).readUInt16LE();
    const high = (await this.read(REGISTER.dacHigh)).readUInt16LE();
    if (low > 0xd000 && low < 0xf000 && high > 0xc000 && high < 0xd000) return;
    throw this.fault(
      "the Monsoon's voltage calibration is bad, and its output could destroy the load",
      "Disconnect the load, install firmware 32, and recalibrate it with the vendor's software.",
    );
  }

  private async readHvpmScales(): Promise<Scales> {
    const scale = async (register: number): Promise<number> => {
      const value = (await this.read(register)).readUInt16LE();
      if (value > 0) return value;
      throw this.fault("the Monsoon has lost its current calibration", "Restore it with the vendor's software.");
    };
    const offset = async (register: number): Promise<number> => (await this.read(register)).readInt16LE();
    return {
      fine: { reference_A: (await scale(REGISTER.fineScale)) / 1e6, zeroOffset: await offset(REGISTER.fineZeroOffset) },
      coarse: {
        reference_A: (await scale(REGISTER.coarseScale)) / 1e3,
        zeroOffset: await offset(REGISTER.coarseZeroOffset),
      },
    };
  }

  private async readLvpmScales(): Promise<Scales> {
    const fine = await this.read(REGISTER.fineResistorOffset);
    const coarse = await this.read(REGISTER.coarseResistorOffset);
    return lvpmScales(fine.readInt8(), coarse.readInt8());
  }

  private async read(register: number): Promise<Buffer> {
    const answer = Buffer.from(await this.port.controlIn(readRegister(register), 4));
    if (answer.length === 4 && answer.readUInt32LE() !== READ_FAILED) return answer;
    throw this.fault(`the Monsoon refused to read register 0x${register.toString(16)}`, "Switch it off and on.");
  }

  private fault(reason: string, nextStep: string): WattomataError {
    return new WattomataError(reason, { place: { file: this.port.name }, nextStep });
  }
}
