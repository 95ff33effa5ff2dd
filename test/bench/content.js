// The same wiki on every run, with text that compresses about as well as English does.
const COMMON =
  `the of and to a in is that it for was on with as we be at by this have from or not but are they
  which one had all there when an will more if about so what up out can after should meeting plan next week
  before because people work first time between under again garden letter question number water house`.split(
    /\s+/,
  );
const SYLLABLES = `ab al an ar ber ca com con de dis el en er es fa for ga im in ing is la le li lo ly ma men
  mi mo na ne ni o or pa per pro ra re ri ro sa se si sta ta ter ti tion to tra tu un ur va ver vi`.split(
  /\s+/,
);
const VOCABULARY_SIZE = 12_000;
const TEXT_LENGTH = 1000;

/** In the text of each tiddler that the users may not see, and nowhere else. */
export const HIDDEN_MARK = "zebra-9f3k";

/** Numbers from 0 up to 1, by Lehmer's method. */
function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

const random = seeded(2011);
const pick = (list) => list[Math.floor(random() * list.length)];
const several = (least, most, make) =>
  Array.from({ length: least + Math.floor(random() * (most - least + 1)) }, make);

const rare = Array.from({ length: VOCABULARY_SIZE }, () => several(2, 4, () => pick(SYLLABLES)).join(""));
const vocabulary = [...COMMON, ...rare];

/** As in real text, a word's frequency falls in step with its rank. */
const word = () => vocabulary[Math.floor(vocabulary.length ** random()) - 1];

function sentence() {
  const words = several(6, 20, word).join(" ");
  return words[0].toUpperCase() + words.slice(1) + pick([". ", ". ", ". ", "? ", ".\n\n"]);
}

export function prose(length = TEXT_LENGTH) {
  let text = "";
  while (text.length < length) text += sentence();
  return text.slice(0, length);
}

/** Of each ten tiddlers one is hidden, by its title or by a tag. Each user also has one in a bag of their own. */
export function makeTiddlers(count, users) {
  const notebooks = users.map((user) => tiddler(`Notebook/${user}/Ideas`));
  const notes = Array.from({ length: count - users.length }, (_, index) => {
    if (index % 10 !== 9) return tiddler(`Note ${index}`);
    const hidden = index % 20 === 9 ? tiddler(`HR/Case ${index}`) : tiddler(`Deal ${index}`, "secret");
    return { ...hidden, text: `${HIDDEN_MARK} ${hidden.text}` };
  });
  return [...notes, ...notebooks];
}

function tiddler(title, tags = pick(rare.slice(0, 40))) {
  const time = new Date(Date.UTC(2015, 0) + random() * 3e11).toISOString().replace(/\D/g, "");
  return { title, tags, created: time, modified: time, type: "text/vnd.tiddlywiki", text: prose() };
}
