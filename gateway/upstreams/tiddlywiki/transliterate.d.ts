declare module "tiddlywiki/core/modules/utils/transliterate.js" {
  export function transliterate(text: string): string;
}
