const PLAIN_TAGS = `abbr address article aside b bdi bdo big br caption center cite code dd details dfn div dl
  dt em figcaption figure footer h1 h2 h3 h4 h5 h6 header hr i kbd li mark p picture pre rp rt ruby s samp section
  small span strike strong sub summary sup table tbody tfoot thead tr tt u ul var wbr del ins q blockquote`;

const FURTHER_ATTRIBUTES: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(PLAIN_TAGS.split(/\s+/).map((tag) => [tag, []])),
  a: ["href"],
  img: ["src", "alt", "width", "height"],
  audio: ["src", "controls"],
  video: ["src", "poster", "controls", "width", "height"],
  source: ["src", "type"],
  ol: ["start", "reversed"],
  td: ["colspan", "rowspan"],
  th: ["colspan", "rowspan", "scope"],
  time: ["datetime"],
};

/** No `class`, `id` or `style`: with them, an item could pose as a part of the page that shows it. */
export const ALLOWED: ReadonlyMap<string, string[]> = new Map(
  Object.entries(FURTHER_ATTRIBUTES).map(([tag, attributes]) => [
    tag,
    [...attributes, "title", "lang", "dir"],
  ]),
);

export const ADDRESS_ATTRIBUTES = new Set(["href", "src", "poster"]);

/** These go with their content. Other unknown tags leave theirs. */
export const HIDDEN_TAGS = new Set(
  "script style title template iframe svg applet noembed noframes select textarea annotation".split(" "),
);
