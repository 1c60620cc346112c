/** A CRC-protected line: `@`, a letter, hexadecimal fields after blanks, `*`, and a CRC of what stands between `@` and `*`. */
export interface Line {
  letter: string;
  fields: number[];
}

const LINE = /^@([A-Za-z](?: [0-9a-f]{1,16})*)\*([0-9a-f]{4})$/;
const MAX_LINE_LENGTH = 160;
const CRC_DIGITS = 4;
const [AT, STAR] = [0x40, 0x2a];

/** CRC-16/CCITT-FALSE. */
function crc16(text: string): number {
  let crc = 0xffff;
  for (let index = 0; index < text.length; index++) {
    crc ^= text.charCodeAt(index) << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

export function encodeLine({ letter, fields }: Line): Uint8Array {
  const body = [letter, ...fields.map((field) => field.toString(16))].join(" ");
  return new TextEncoder().encode(`@${body}*${crc16(body).toString(16).padStart(CRC_DIGITS, "0")}\r\n`);
}

function parseLine(text: string): Line | undefined {
  const [, body, crc] = LINE.exec(text) ?? [];
  if (body === undefined || Number.parseInt(crc ?? "", 16) !== crc16(body)) return undefined;
  const [letter = "", ...fields] = body.split(" ");
  return { letter, fields: fields.map((field) => Number.parseInt(field, 16)) };
}

/**
 * Finds the intact lines in a stream, however it is split into reads, and makes values of them with `interpret`.
 * It needs no line ends, so a driver's own output or a terminal's time stamps may stand between the lines.
 */
export class LineDecoder<T> {
  private text = "";

  constructor(private readonly interpret: (line: Line) => T | undefined) {}

  push(bytes: Uint8Array): T[] {
    const values: T[] = [];
    for (const byte of bytes) {
      if (byte === AT) this.text = "@";
      else if (this.text !== "") this.text += String.fromCharCode(byte);
      const isWhole = this.text.charCodeAt(this.text.length - 1 - CRC_DIGITS) === STAR;
      if (!isWhole && this.text.length < MAX_LINE_LENGTH) continue;
      const line = parseLine(this.text);
      const value = line && this.interpret(line);
      if (value !== undefined) values.push(value);
      this.text = "";
    }
    return values;
  }
}
