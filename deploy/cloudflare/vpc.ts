import type { Config } from "../../gateway/config/types.ts";

/** A binding that carries requests, such as a Workers VPC service. */
export interface Service {
  fetch(url: URL, init: RequestInit): Promise<Response>;
}

/** The upstream `my-notes` is reached through the binding `VPC_MY_NOTES`, if there is one. Keys are origins. */
export function findVpcServices(
  { upstreams }: Config,
  bindings: Readonly<Record<string, unknown>>,
): Map<string, Service> {
  const services = new Map<string, Service>();
  for (const upstream of upstreams) {
    if (!("url" in upstream)) continue;
    const binding = bindings[`VPC_${upstream.name.toUpperCase().replace(/\W/g, "_")}`];
    if (binding && typeof binding !== "string")
      services.set(new URL(upstream.url).origin, binding as Service);
  }
  return services;
}
