import type { Command } from "commander";
import { addD1Options } from "./cloudflare/d1.ts";
import { addUserAdd } from "./user/add.ts";
import { addUserDisable } from "./user/disable.ts";
import { addUserEnable } from "./user/enable.ts";
import { addUserImport } from "./user/import.ts";
import { addUserInvite } from "./user/invite.ts";
import { addUserList } from "./user/list.ts";
import { addUserPasswd } from "./user/passwd.ts";
import { addUserRelease } from "./user/release.ts";
import { addUserRemove } from "./user/remove.ts";
import { addUserResetFactors } from "./user/reset-factors.ts";
import { addUserRoles } from "./user/roles.ts";

export function addUser(program: Command): void {
  const user = program.command("user").description("manage accounts, also while the server runs");
  addD1Options(user);
  for (const add of [
    addUserAdd,
    addUserImport,
    addUserList,
    addUserPasswd,
    addUserResetFactors,
    addUserRoles,
    addUserInvite,
    addUserDisable,
    addUserEnable,
    addUserRemove,
    addUserRelease,
  ])
    add(user);
}
