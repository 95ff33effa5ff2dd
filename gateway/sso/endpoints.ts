import ipaddr from "ipaddr.js";

/** Whether secrets may travel to this address: over TLS, or without leaving the machine. */
export function isSafeEndpoint({ protocol, hostname }: URL): boolean {
  if (protocol !== "http:") return protocol === "https:";
  const address = hostname.replace(/^\[|\]$/g, "");
  return (
    hostname === "localhost" || (ipaddr.isValid(address) && ipaddr.parse(address).range() === "loopback")
  );
}
