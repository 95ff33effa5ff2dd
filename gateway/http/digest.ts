/** 53 bits of a text's SHA-256 in decimal, so that a client may also read it as a number. */
export async function digestOf(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return (new DataView(digest).getBigUint64(0) >> 11n).toString();
}
