const MAX_ANSWERS = 500;
const MAX_TEXT_LENGTH = 500;

/** A pure function of a short text, such as a host name, that keeps its latest answers. Never change one. */
export function remembering<Answer>(compute: (text: string) => Answer): (text: string) => Answer {
  const answers = new Map<string, Answer>();
  return (text) => {
    const known = answers.get(text);
    if (known !== undefined || answers.has(text)) return known as Answer;
    if (text.length > MAX_TEXT_LENGTH) return compute(text);
    // A part of a string can keep the whole in memory, and a copy does not.
    const copy = structuredClone(text);
    const answer = compute(copy);
    if (answers.size === MAX_ANSWERS) answers.clear();
    answers.set(copy, answer);
    return answer;
  };
}
