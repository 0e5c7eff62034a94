// Bytes as text that can stand inside an element. Five characters hold four bytes, which is 6% less than base64 takes.

const FIRST = 40;
const BASE = 85;
// The one character of the run that would open a tag gives way to another.
const OPENING = "<".charCodeAt(0);
const STAND_IN = "~".charCodeAt(0);

/** A last group of n bytes takes n + 1 characters. */
export function toBase85(bytes: Uint8Array): string {
  const codes = new Uint8Array(Math.ceil(bytes.length / 4) * 5);
  for (let group = 0; 4 * group < bytes.length; group++) {
    let value = 0;
    for (let i = 3; i >= 0; i--) value = value * 256 + (bytes[4 * group + i] ?? 0);
    for (let i = 0; i < 5; i++, value = Math.floor(value / BASE)) {
      const code = FIRST + (value % BASE);
      codes[5 * group + i] = code === OPENING ? STAND_IN : code;
    }
  }
  return new TextDecoder().decode(codes.subarray(0, Math.ceil((bytes.length * 5) / 4)));
}

export function fromBase85(text: string): Uint8Array<ArrayBuffer> {
  const groups = new DataView(new ArrayBuffer(Math.ceil(text.length / 5) * 4));
  for (let group = 0; 5 * group < text.length; group++) {
    let value = 0;
    for (let i = 4; i >= 0; i--) {
      const code = text.charCodeAt(5 * group + i) || FIRST;
      value = value * BASE + (code === STAND_IN ? OPENING : code) - FIRST;
    }
    groups.setUint32(4 * group, value, true);
  }
  return new Uint8Array(groups.buffer, 0, Math.floor((text.length * 4) / 5));
}
