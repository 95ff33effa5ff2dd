import { autofillGuardModule } from "../../../plugin/packed.ts";

/** Runs ahead of TiddlyWiki, which may ask for a password before it loads any plugin. */
export const AUTOFILL_SCRIPT = `((exports) => {
${autofillGuardModule}
exports.guardAgainstAutofill();
})({});`;
