import { TiddlyWiki } from "tiddlywiki";
import { afterAll, beforeAll, vi } from "vitest";

/** A stock TiddlyWiki as the global `$tw`, for the plugin's modules that need no browser. */
export function useTiddlyWiki() {
  beforeAll(async () => {
    const tw = TiddlyWiki();
    tw.boot.argv = [import.meta.dirname];
    await new Promise((resolve) => tw.boot.boot(resolve));
    vi.stubGlobal("$tw", tw);
  });
  afterAll(() => vi.unstubAllGlobals());
}
