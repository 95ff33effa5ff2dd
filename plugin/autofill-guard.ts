// Keeps password managers out of a wiki's fields, where wikitext could read what they fill in. It works on the DOM,
// so it does not matter what made a field. The gateway puts this module into its pages as a script of its own, to
// run before TiddlyWiki does, so it can import nothing.

/** The one value of `autocomplete` that keeps a saved password out. Browsers ignore "off". */
const PASSWORD_PURPOSE = "new-password";

/** Firefox may fill a user's name into any text field, unless the field declares some other purpose. */
const TEXT_PURPOSE = "language";

const TEXT_TYPES = ["text", "email", "url", "tel", "number", "search"];
const FIELDS_AND_FRAMES = "input, iframe, frame, object";
const CHANGES = { childList: true, subtree: true, attributeFilter: ["type", "autocomplete"] };

type Root = Document | ShadowRoot;

const guarded = new WeakSet<Root>();

/** Guards this page, and the frames, windows and shadow trees that it makes. */
export function guardAgainstAutofill(): void {
  guard(document);

  const { open } = window;
  window.open = (...args) => {
    const opened = open.apply(window, args);
    const content = opened && documentOf(opened);
    if (content) guard(content);
    return opened;
  };

  const { attachShadow } = Element.prototype;
  Element.prototype.attachShadow = function (init) {
    const root = attachShadow.call(this, init);
    guard(root);
    return root;
  };
}

/** An observer runs before the browser's next task, and so before any password manager can. */
function guard(root: Root): void {
  if (guarded.has(root)) return;
  guarded.add(root);
  new MutationObserver(() => sweep(root)).observe(root, CHANGES);
  sweep(root);
}

/** Methods come from prototypes, since `<img name="querySelectorAll">` in a tiddler would hide the document's own. */
function sweep(root: Root): void {
  // Each time, because writing to a document removes its listeners.
  EventTarget.prototype.addEventListener.call(root, "load", guardLoadedFrame, true);
  EventTarget.prototype.addEventListener.call(root, "input", undoChosenPassword, true);

  const isShadow = root instanceof ShadowRoot;
  const { querySelectorAll } = isShadow ? DocumentFragment.prototype : Document.prototype;
  for (const element of querySelectorAll.call(root, FIELDS_AND_FRAMES)) {
    if (element.localName === "input") declarePurpose(element as HTMLInputElement);
    else guardFrame(element as HTMLIFrameElement);
  }
}

function declarePurpose(field: HTMLInputElement): void {
  const isPassword = field.type === "password";
  if (!isPassword && !TEXT_TYPES.includes(field.type)) return;
  const purpose = isPassword ? PASSWORD_PURPOSE : TEXT_PURPOSE;
  if (field.getAttribute("autocomplete") !== purpose) field.setAttribute("autocomplete", purpose);
}

/** A frame of another origin has no `contentDocument`, and is not given this origin's passwords. */
function guardFrame({ contentDocument }: HTMLIFrameElement): void {
  if (contentDocument) guard(contentDocument);
}

function guardLoadedFrame({ target }: Event): void {
  guardFrame(target as HTMLIFrameElement);
}

/** Firefox still lists saved logins under a focused password field, where one stray click would choose one. */
function undoChosenPassword(event: Event): void {
  const field = event.target as HTMLInputElement;
  if (field.type !== "password" || (event as InputEvent).inputType !== "insertReplacementText") return;
  field.value = "";
  event.stopImmediatePropagation();
}

function documentOf(opened: Window): Document | undefined {
  try {
    return opened.document;
  } catch {
    // A window of that name was open already, and shows another site.
    return undefined;
  }
}
