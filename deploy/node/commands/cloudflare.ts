import type { Command } from "commander";
import { addCloudflareBuild } from "./cloudflare/build.ts";
import { addCloudflareDeploy } from "./cloudflare/deploy.ts";
import { addCloudflareInit } from "./cloudflare/init.ts";

export function addCloudflare(program: Command): void {
  const cloudflare = program.command("cloudflare").description("run the gateway as a Cloudflare Worker");
  for (const add of [addCloudflareInit, addCloudflareDeploy, addCloudflareBuild]) add(cloudflare);
}
