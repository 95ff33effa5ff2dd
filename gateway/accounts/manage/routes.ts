import { Hono } from "hono";
import { ADMIN_ROLE } from "../../../auth/users.ts";
import type { Gate, GateEnv } from "../../context.ts";
import {
  ACCOUNT_PATH,
  ADMIN_BAGS_PATH,
  ADMIN_PATH,
  ADMIN_USER_PATH,
  WELCOME_PATH,
} from "../../pages/paths.ts";
import { guarded } from "../guard.ts";
import { showRefusal } from "../show-refusal.ts";
import { answerBags } from "./bags.ts";
import { answerUser } from "./one-user.ts";
import { answerAccount } from "./own-account.ts";
import { answerUsers } from "./users.ts";
import { openWelcome, submitWelcome } from "./welcome.ts";

const ADMIN_PAGES = {
  [ADMIN_PATH]: answerUsers,
  [ADMIN_USER_PATH]: answerUser,
  [ADMIN_BAGS_PATH]: answerBags,
};

/**
 * The account page, the admin's pages, and the page behind an invitation or reset link.
 *
 * @example app.route("/", manageRoutes(gate));
 */
export function manageRoutes(gate: Gate): Hono<GateEnv> {
  const app = new Hono<GateEnv>();
  app.get("/.well-known/change-password", (c) => c.redirect(`${ACCOUNT_PATH}#change-password`, 302));
  app.get(WELCOME_PATH, (c) => openWelcome(gate, c));
  app.post(WELCOME_PATH, (c) => submitWelcome(gate, c));
  app.on(
    ["GET", "POST"],
    ACCOUNT_PATH,
    guarded(gate, (c, visit) => answerAccount(gate, c, visit)),
  );
  for (const [path, answer] of Object.entries(ADMIN_PAGES)) {
    app.on(
      ["GET", "POST"],
      path,
      guarded(gate, (c, visit) => answer(gate, c, visit), { role: ADMIN_ROLE }),
    );
  }
  return app.onError(showRefusal);
}
