/**
 * For content that the gateway relays but does not vouch for. It is served from the origin that holds the
 * session, so the browser must give it an origin of its own and run none of its script.
 */
export const SANDBOX_HEADERS: Readonly<Record<string, string>> = {
  "Content-Security-Policy": "sandbox",
  "X-Content-Type-Options": "nosniff",
};
