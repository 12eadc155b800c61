/** The encoding is detected from this many bytes at the start of a file. */
const SAMPLE_BYTES = 512;

/**
 * Detects the size and the byte order of a code unit. Source text is mostly ASCII, so without a byte-order mark UTF-16
 * and UTF-32 can still be recognised by where their zeros fall.
 */
function layoutOf(bytes: Uint8Array): { readonly unit: 1 | 2 | 4; readonly isLittleEndian: boolean } {
  const [first, second, third, fourth] = bytes;
  if (first === 0 && second === 0) return { unit: 4, isLittleEndian: false };
  if (third === 0 && fourth === 0) return { unit: 4, isLittleEndian: true };
  if (first === 0xff && second === 0xfe) return { unit: 2, isLittleEndian: true };
  if (first === 0xfe && second === 0xff) return { unit: 2, isLittleEndian: false };
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const [even, odd] = [0, 1].map((parity) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length);
  return { unit: Math.max(even, odd) > sample.length / 8 ? 2 : 1, isLittleEndian: odd > even };
}

function decodeUtf32(bytes: Uint8Array, isLittleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const point = offset + 4 <= bytes.length ? view.getUint32(offset, isLittleEndian) : Infinity;
    text += String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
  }
  return text;
}

function decodeBytes(bytes: Uint8Array): string {
  const { unit, isLittleEndian } = layoutOf(bytes);
  if (unit === 4) return decodeUtf32(bytes, isLittleEndian);
  if (unit === 2) return new TextDecoder(isLittleEndian ? "utf-16le" : "utf-16be").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  if (!text.includes("\ufffd")) return text;

  // A comment pasted from a Latin-1 file must not spoil the π in a line of UTF-8, so each line is decoded by itself.
  const [utf8, latin1] = [new TextDecoder(), new TextDecoder("latin1")];
  let lines = "";
  for (let start = 0, end = 1; end <= bytes.length; end++) {
    if (end < bytes.length && bytes[end - 1] !== 0x0a && bytes[end - 1] !== 0x0d) continue;
    const line = bytes.subarray(start, end);
    const decoded = utf8.decode(line);
    // If any bytes combined into a character, the line is UTF-8, whatever else it holds.
    lines += decoded.includes("\ufffd") && decoded.length >= line.length ? latin1.decode(line) : decoded;
    start = end;
  }
  return lines;
}

/**
 * The text of a file as people save it: UTF-8, UTF-16 or UTF-32, with a byte-order mark or without, or Latin-1.
 * The mark is dropped, and so is a DOS end-of-file mark. Every line ends in LF.
 */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeBytes(bytes)
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n");
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}
