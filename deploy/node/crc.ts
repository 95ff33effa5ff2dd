// The CRC-32 of two texts from that of each. zlib can do this, but Node does not offer it.
// A checksum is a polynomial over bits, whose highest bit stands for 1 and lowest for x^31.
import { crc32 } from "node:zlib";

const POLYNOMIAL = 0xedb88320;
const ONE = 1 << 31;
/** One more byte of text multiplies the checksum so far by x^8. */
const ONE_BYTE = ONE >>> 8;

/** What a text does to the checksum of all before it. */
export interface Checksum {
  readonly own: number;
  readonly factor: number;
}

export function checksumOf(text: Uint8Array): Checksum {
  return { own: crc32(text), factor: factorFor(text.length) };
}

function factorFor(byteCount: number): number {
  let factor = ONE;
  let power = ONE_BYTE;
  for (let left = byteCount; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) factor = multiply(factor, power);
    power = multiply(power, power);
  }
  return factor;
}

export function appendChecksum(before: number, { own, factor }: Checksum): number {
  return (multiply(before, factor) ^ own) >>> 0;
}

function multiply(one: number, other: number): number {
  let product = 0;
  let shifted = other;
  for (let bit = 31; bit >= 0; bit--) {
    if ((one >>> bit) & 1) product ^= shifted;
    shifted = shifted & 1 ? (shifted >>> 1) ^ POLYNOMIAL : shifted >>> 1;
  }
  return product;
}
