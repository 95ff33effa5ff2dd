/** How months' names begin, without accents, in the languages whose servers most often translate them. */
const MONTHS = [
  /^(jan|ene|gen|sty|янв|ιαν)/,
  /^(feb|fev|lut|фев|φεβ)/,
  /^(mar|mrz|mrt|maa|мар|μαρ)/,
  /^(apr|avr|abr|kwi|апр|απρ)/,
  /^(ma[yij]|mag|mei|ма[ия]|μαι)/,
  /^(jun|juin|giu|cze|июн|ιουν)/,
  /^(jul|juil|lug|lip|июл|ιουλ)/,
  /^(aug|aou|ago|sie|авг|αυγ)/,
  /^(sep|set|wrz|сен|σεπ)/,
  /^(oct|okt|ott|out|paz|окт|οκτ)/,
  /^(nov|lis|ноя|νοε)/,
  /^(dec|dez|dic|des|gru|дек|δεκ)/,
];

/** By hours east of UTC. Of several meanings, a name has RFC 822's or else the most common. */
const ZONES: readonly (readonly [number, string])[] = [
  [-10, "hst"],
  [-9, "akst"],
  [-8, "pst pt akdt"],
  [-7, "pdt mst mt"],
  [-6, "mdt cst ct"],
  [-5, "cdt est et"],
  [-4, "edt ast at"],
  [-3.5, "nst"],
  [-3, "adt brt art"],
  [-2.5, "ndt"],
  [0, "gmt utc ut z wet"],
  [1, "cet met mez bst west wat"],
  [2, "cest mest mesz eet sast cat"],
  [3, "eest msk eat idt trt"],
  [5, "pkt"],
  [5.5, "ist"],
  [7, "ict wib"],
  [8, "hkt sgt pht awst"],
  [9, "jst kst"],
  [9.5, "acst"],
  [10, "aest"],
  [10.5, "acdt"],
  [11, "aedt"],
  [12, "nzst"],
  [13, "nzdt"],
];

const ZONE_MINUTES = new Map(
  ZONES.flatMap(([hours, names]) => names.split(" ").map((name) => [name, hours * 60] as const)),
);

/** From 1 to 12, or 0. */
export function monthNamed(word: string): number {
  return MONTHS.findIndex((month) => month.test(word)) + 1;
}

export function zoneMinutes(word: string): number | undefined {
  return ZONE_MINUTES.get(word);
}
