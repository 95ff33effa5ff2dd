/** The parts of TiddlyWiki's widget class that the plugin's widgets use. */
interface CoreWidget {
  document: Document & { isTiddlyWikiFakeDom?: boolean };
  parentDomNode: Node;
  domNodes: Node[];
  getVariable(name: string): string | undefined;
  dispatchEvent(event: object): void;
  refreshSelf(): void;
}

declare function require(title: string): { widget: new () => CoreWidget };

export const Widget = require("$:/core/modules/widgets/widget.js").widget;
