import { expect, test } from "vitest";
import { KeptParts } from "../../../deploy/node/kept-parts.ts";

const MEGABYTE = 1024 * 1024;
const bytes = new Uint8Array(MEGABYTE - 1024);

test.each([
  [[], 16],
  [
    [
      ["a", 2],
      ["a", 4],
      ["a", 3],
      ["b", 1],
    ],
    31,
  ],
  [[["a", 500]], 256],
])("after replies of %j MB there is room for %i MB, for the parts last used", (replies, room) => {
  const kept = new KeptParts();
  for (const [wiki, megabytes] of replies) kept.makeRoomForReply(wiki, megabytes * MEGABYTE);
  const keys = Array.from({ length: 300 }, (_, index) => String(index));
  for (const key of keys) {
    kept.keep({ key, bytes });
    kept.get("0");
  }
  expect(keys.filter((key) => kept.get(key))).toEqual(["0", ...keys.slice(1 - room)]);
});
