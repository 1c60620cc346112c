// How data travels to the page: JSON that also holds Maps, unset values and typed arrays. It is never stored alone,
// and the page carries the code that reads it, so it needs no format version.

const ARRAY_TYPES = { Uint8Array, Uint32Array, Float32Array, Float64Array };
type ArrayType = keyof typeof ARRAY_TYPES;
type NumberArray = InstanceType<(typeof ARRAY_TYPES)[ArrayType]>;

/** Users' names are never keys, since they are kept in Maps, so these cannot be mistaken. */
type Tagged =
  | { $: "map"; entries: Array<[unknown, unknown]> }
  | { $: "number"; text: string }
  | { $: "unset" }
  | { $: "array"; type: ArrayType; start: number; length: number };

const LENGTH_BYTES = 4;

/** The usual case of `transpose` in a page, a word at a time. */
function interleaveFour(bytes: Uint8Array, count: number): Uint8Array<ArrayBuffer> {
  const words = new Int32Array(count);
  for (let index = 0; index < count; index++) {
    words[index] =
      (bytes[index] as number) |
      ((bytes[index + count] as number) << 8) |
      ((bytes[index + 2 * count] as number) << 16) |
      ((bytes[index + 3 * count] as number) << 24);
  }
  return new Uint8Array(words.buffer);
}

/** Reads `bytes` as a matrix with `rows` rows, and turns it. With like bytes side by side, numbers compress far better. */
function transpose(bytes: Uint8Array, rows: number): Uint8Array<ArrayBuffer> {
  if (rows === 1) return new Uint8Array(bytes);
  const columns = bytes.length / rows;
  if (rows === 4) return interleaveFour(bytes, columns);
  const turned = new Uint8Array(bytes.length);
  for (let row = 0, from = 0; row < rows; row++) {
    for (let column = 0, to = row; column < columns; column++, to += rows) turned[to] = bytes[from++] as number;
  }
  return turned;
}

export function pack(data: unknown): Uint8Array {
  const planes: Uint8Array[] = [];
  let size = 0;
  const tagArray = (array: NumberArray): Tagged => {
    const start = size;
    planes.push(transpose(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), array.length));
    size += array.byteLength;
    return { $: "array", type: array.constructor.name as ArrayType, start, length: array.length };
  };
  const json = JSON.stringify(data, (_, value: unknown): unknown => {
    if (value instanceof Map) return { $: "map", entries: [...value] };
    if (value === undefined) return { $: "unset" };
    if (typeof value === "number" && !Number.isFinite(value)) return { $: "number", text: String(value) };
    return ArrayBuffer.isView(value) ? tagArray(value as NumberArray) : value;
  });
  const text = new TextEncoder().encode(json);
  const packed = new Uint8Array(LENGTH_BYTES + text.length + size);
  new DataView(packed.buffer).setUint32(0, text.length);
  let offset = LENGTH_BYTES;
  for (const part of [text, ...planes]) {
    packed.set(part, offset);
    offset += part.length;
  }
  return packed;
}

export function unpack<T>(packed: Uint8Array): T {
  const textEnd = LENGTH_BYTES + new DataView(packed.buffer, packed.byteOffset).getUint32(0);
  const untag = (tagged: Tagged): unknown => {
    if (tagged.$ === "map") return new Map(tagged.entries);
    if (tagged.$ === "number") return Number(tagged.text);
    if (tagged.$ === "unset") return undefined;
    const Type = ARRAY_TYPES[tagged.type];
    const start = textEnd + tagged.start;
    const planes = packed.subarray(start, start + tagged.length * Type.BYTES_PER_ELEMENT);
    return new Type(transpose(planes, Type.BYTES_PER_ELEMENT).buffer);
  };
  return JSON.parse(new TextDecoder().decode(packed.subarray(LENGTH_BYTES, textEnd)), (_, value: unknown) => {
    // An unset item leaves a hole, which `map` and `indexOf` would skip.
    if (Array.isArray(value)) return Array.from(value);
    return typeof value === "object" && value !== null && "$" in value ? untag(value as Tagged) : value;
  });
}
