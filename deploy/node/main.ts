#!/usr/bin/env node
import { tuneV8 } from "./tune-v8.ts";

tuneV8();
// Not a static import, which would be loaded before V8 is tuned.
await import("./program.ts");
