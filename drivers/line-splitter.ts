import { ReadlineParser } from "@serialport/parser-readline";

/** A function from the next bytes to the lines that they complete, trimmed. An unfinished line is never given out. */
export function lineSplitter(): (bytes: Uint8Array) => string[] {
  // With its delimiter an empty line survives, and in object mode each read gives one line.
  const parser = new ReadlineParser({ includeDelimiter: true, readableObjectMode: true });
  return (bytes) => {
    const lines: string[] = [];
    parser.write(bytes);
    for (let line = parser.read(); line !== null; line = parser.read()) lines.push(String(line).trim());
    return lines;
  };
}
