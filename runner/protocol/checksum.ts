// The checksum of the caches. It guards against damage and makes names; it is no secure hash.

const { imul } = Math;
const { Int32Array, Uint8Array } = globalThis;
const encoder = new TextEncoder();
const encode = encoder.encode.bind(encoder);

/** A short word of 64 bits. It takes four bytes at a step, as the caches pass megabytes through it. */
export function checksum(content: string | Uint8Array): string {
  const given = typeof content === "string" ? encode(content) : content;
  const bytes = given.byteOffset % 4 === 0 ? given : new Uint8Array(given);
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  // Signed, or the engine would take it for a float and run the loop many times slower.
  let low = 0x811c9dc5 | 0;
  let high = bytes.length;
  const steps = words.length + bytes.length % 4;
  for (let at = 0; at < steps; at++) {
    const word = at < words.length ? words[at] : bytes[at + 3 * words.length];
    // A product carries bits only upwards, so each is also shifted down.
    low = imul(low ^ word, 0x9e3779b1 | 0);
    low ^= low >>> 15;
    high = imul(high + word | 0, 0x85ebca6b | 0);
    high = (high ^ high >>> 13) + low | 0;
  }
  return `${(high >>> 0).toString(36)}-${(low >>> 0).toString(36)}`;
}
