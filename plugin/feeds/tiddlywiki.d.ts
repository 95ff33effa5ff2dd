// The further parts of TiddlyWiki's browser API that the feed reader uses.

interface Wiki {
  getCreationFields(): Record<string, string>;
  getModificationFields(): Record<string, string>;
}

interface TiddlyWikiUtils {
  getRelativeDate(millisecondsAgo: number): { description: string };
}

interface WidgetMessage {
  paramObject?: Record<string, string>;
}

interface TiddlyWiki {
  config: { htmlEntities: Record<string, number> };
}
