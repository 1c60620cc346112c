// CRC-32C (Castagnoli, RFC 3720), eight bytes a step ("slicing-by-8", Kounavis and Berry 2005). Node has only CRC-32.
const REFLECTED_POLYNOMIAL = 0x82f63b78;

function makeTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let index = 0; index < tables.length; index++) {
    let crc = index < 256 ? index : (tables[index - 256] as number);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? REFLECTED_POLYNOMIAL : 0);
    tables[index] = crc;
  }
  return tables;
}

const TABLES = makeTables();

export function crc32c(view: DataView, start: number, length: number): number {
  const end = start + length;
  let crc = -1;
  let position = start;
  for (; position + 8 <= end; position += 8) {
    const low = crc ^ view.getInt32(position, true);
    const high = view.getInt32(position + 4, true);
    crc =
      (TABLES[1792 + (low & 255)] as number) ^
      (TABLES[1536 + ((low >>> 8) & 255)] as number) ^
      (TABLES[1280 + ((low >>> 16) & 255)] as number) ^
      (TABLES[1024 + (low >>> 24)] as number) ^
      (TABLES[768 + (high & 255)] as number) ^
      (TABLES[512 + ((high >>> 8) & 255)] as number) ^
      (TABLES[256 + ((high >>> 16) & 255)] as number) ^
      (TABLES[high >>> 24] as number);
  }
  for (; position < end; position++) crc = (crc >>> 8) ^ (TABLES[(crc ^ view.getUint8(position)) & 255] as number);
  return ~crc >>> 0;
}
