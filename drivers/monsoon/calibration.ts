import type { UsbPort } from "../link.js";
import { deviceError } from "../link.js";
import {
  HVPM,
  LVPM,
  lvpmScales,
  type MonsoonModel,
  READ_FAILED,
  REGISTER,
  readRegister,
  type Scales,
} from "./protocol.js";

async function read(port: UsbPort, register: number): Promise<Buffer> {
  const answer = Buffer.from(await port.controlIn(readRegister(register), 4));
  if (answer.length === 4 && answer.readUInt32LE() !== READ_FAILED) return answer;
  throw deviceError(port, `the Monsoon refused to read register 0x${register.toString(16)}`, "Switch it off and on.");
}

export async function checkModel(port: UsbPort, wanted: MonsoonModel): Promise<void> {
  const id = (await read(port, REGISTER.model)).readUInt16LE();
  if (id === wanted.id) return;
  const found = [HVPM, LVPM].find((model) => model.id === id)?.title;
  throw deviceError(
    port,
    `this Monsoon is ${found ? `an ${found}` : `of the unknown model ${id}`}, not an ${wanted.title}`,
    found ? `Use the meter type monsoon-${found.toLowerCase()}.` : "Update its firmware.",
  );
}

/** Some units left the factory with values that make the output voltage badly wrong. */
async function checkVoltageCalibration(port: UsbPort): Promise<void> {
  const low = (await read(port, REGISTER.dacLow)).readUInt16LE();
  const high = (await read(port, REGISTER.dacHigh)).readUInt16LE();
  if (low > 0xd000 && low < 0xf000 && high > 0xc000 && high < 0xd000) return;
  throw deviceError(
    port,
    "the Monsoon's voltage calibration is bad, and its output could destroy the load",
    "Disconnect the load, install firmware 32, and recalibrate it with the vendor's software.",
  );
}

async function readHvpmScales(port: UsbPort): Promise<Scales> {
  const scale = async (register: number): Promise<number> => {
    const value = (await read(port, register)).readUInt16LE();
    if (value > 0) return value;
    throw deviceError(port, "the Monsoon has lost its current calibration", "Restore it with the vendor's software.");
  };
  const offset = async (register: number): Promise<number> => (await read(port, register)).readInt16LE();
  return {
    fine: { reference_A: (await scale(REGISTER.fineScale)) / 1e6, zeroOffset: await offset(REGISTER.fineZeroOffset) },
    coarse: {
      reference_A: (await scale(REGISTER.coarseScale)) / 1e3,
      zeroOffset: await offset(REGISTER.coarseZeroOffset),
    },
  };
}

/** The unit's own scales. One whose calibration cannot be trusted is refused. */
export async function readScales(port: UsbPort, model: MonsoonModel): Promise<Scales> {
  if (model === HVPM) {
    await checkVoltageCalibration(port);
    return readHvpmScales(port);
  }
  const fine = await read(port, REGISTER.fineResistorOffset);
  const coarse = await read(port, REGISTER.coarseResistorOffset);
  return lvpmScales(fine.readInt8(), coarse.readInt8());
}
