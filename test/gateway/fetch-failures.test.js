import { expect, test } from "vitest";
import { explainFailure, SENT_HEADER } from "../../gateway/fetch/failures.ts";

test.each([
  ["SELF_SIGNED_CERT_IN_CHAIN", "no"],
  ["UNABLE_TO_VERIFY_LEAF_SIGNATURE", "no"],
  ["ERR_SSL_DECRYPTION_FAILED_OR_BAD_RECORD_MAC", undefined],
  ["ECONNRESET", undefined],
])("after %s, whether the request was sent is given as %s", (code, sent) => {
  const problem = explainFailure(Object.assign(new Error(), { code }), new URL("https://site.test/"));
  expect(problem.headers[SENT_HEADER]).toBe(sent);
});
