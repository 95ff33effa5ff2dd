// The parts of TiddlyWiki's HTTP client and password store that the plugin uses.

/** What TiddlyWiki reads of a finished XMLHttpRequest. */
type HttpReply = Pick<XMLHttpRequest, "status" | "statusText" | "responseType" | "getAllResponseHeaders">;

interface HttpOptions {
  url: string;
  type: string;
  headers: Record<string, string>;
  useDefaultHeaders?: boolean;
  data: string;
  responseType: "text" | "arraybuffer";
  callback(error: unknown, data: string | ArrayBuffer | null, reply: HttpReply): void;
  progress(lengthComputable: boolean, loaded: number, total: number): void;
}

type HttpRequest = (options: HttpOptions) => { abort(): void };

interface TiddlyWikiUtils {
  httpRequest: HttpRequest;
  HttpClient: { prototype: { initiateHttpRequest(options: unknown): number } };
  getPassword(name: string): string | null;
  savePassword(name: string, password: string): void;
}

interface TiddlyWiki {
  utils: TiddlyWikiUtils;
}
