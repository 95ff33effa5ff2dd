// The parts of TiddlyWiki that downloads and exports use.

interface SaveOptions {
  wiki?: Wiki;
  method?: string;
  template?: string;
  variables?: { exportFilter?: string };
}

interface SaverHandler {
  saveWiki(options?: SaveOptions): boolean;
}

interface Wiki {
  allTitles(): string[];
  renderTiddler(type: string, title: string, options: object): string;
  addEventListener(type: "lazyLoad", listener: (title: string) => void): void;
  removeEventListener(type: "lazyLoad", listener: (title: string) => void): void;
}

interface TiddlyWiki {
  saverHandler: SaverHandler;
  notifier: { display(title: string): void };
}
