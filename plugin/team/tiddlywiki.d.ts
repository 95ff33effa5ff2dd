// The parts of TiddlyWiki that the team and history views use.

interface Wiki {
  enqueueTiddlerEvent(title: string): void;
  generateNewTitle(base: string): string;
  makeWidget(
    parser: { tree: object[] },
    options: { document: Document },
  ): { render(parent: Node, nextSibling: null): void };
}

interface TiddlyWikiUtils {
  formatDateString(date: Date, template: string): string;
}
