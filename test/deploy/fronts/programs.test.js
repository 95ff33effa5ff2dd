import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { installPrograms, requireProgram } from "../../../scripts/programs.js";

/** Installs one program, and starts its service as a package's script would. */
const FAKE_APT = `#!/bin/sh
[ "$1" = install ] || exit 0
here=$PATH
for word; do case $word in DPkg::Path=*) PATH=\${word#*=};; esac; done
echo "$word $(readlink "$(command -v invoke-rc.d)")" > "$here/some-server"
`;

let folder;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "tiddlygate-path-"));
  writeFileSync(join(folder, "apt-get"), FAKE_APT, { mode: 0o755 });
  vi.stubEnv("PATH", folder);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

it("installs a missing program as root, with the tool that starts services disarmed", () => {
  vi.spyOn(process, "getuid").mockReturnValue(0);
  installPrograms({ "some-server": "some-package" });
  expect(readFileSync(requireProgram("some-server"), "utf8")).toBe("some-package /bin/true\n");
});

it("installs nothing when all is there", () => {
  vi.spyOn(process, "getuid").mockReturnValue(0);
  installPrograms({ "apt-get": "apt" });
  expect(existsSync(join(folder, "some-server"))).toBe(false);
});

it("says what to install when it is not root", () => {
  vi.spyOn(process, "getuid").mockReturnValue(1000);
  installPrograms({ "some-server": "some-package" });
  expect(() => requireProgram("some-server")).toThrow(/needs some-server.*apt-get install/);
});
