// Presents a fetch Response to TiddlyWiki as the XMLHttpRequest that it expects.

const PROGRESS_MS = 50;

export interface Outcome {
  readonly response: Response;
  readonly body: Blob;
}

/** Reports progress as often as XMLHttpRequest does, since each report runs wikitext. */
export async function receive(response: Response, progress: HttpOptions["progress"]): Promise<Outcome> {
  const { headers } = response;
  const total = headers.has("Content-Encoding") ? 0 : Number(headers.get("Content-Length"));
  const reader = response.body?.getReader();
  const chunks: BlobPart[] = [];
  let loaded = 0;
  let reportedAt = 0;
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    chunks.push(part.value);
    loaded += part.value.length;
    if (Date.now() - reportedAt < PROGRESS_MS) continue;
    reportedAt = Date.now();
    if (loaded !== total) progress(loaded < total, loaded, total);
  }
  progress(loaded === total, loaded, total);
  return { response, body: new Blob(chunks) };
}

/** The arguments for TiddlyWiki's callback. */
export async function completion(
  { responseType }: HttpOptions,
  { response, body }: Outcome,
): Promise<Parameters<HttpOptions["callback"]>> {
  const { status, statusText } = response;
  const exposed = new URLSearchParams(response.headers.get("X-Gate-Exposed") ?? "");
  const headers = new Map([...response.headers, ...exposed]);
  headers.delete("x-gate-exposed");
  const lines = [...headers].map(([name, value]) => `${name}: ${value}\r\n`);
  const data = await (responseType === "text" ? body.text() : body.arrayBuffer());
  const reply = { status, statusText, responseType, getAllResponseHeaders: () => lines.join("") };
  return [response.ok ? null : errorText(status), data, reply];
}

/** The arguments for a request that was cancelled or got no reply. */
export function noReply({ responseType }: HttpOptions): Parameters<HttpOptions["callback"]> {
  const reply = { status: 0, statusText: "", responseType, getAllResponseHeaders: () => "" };
  return [errorText(0), null, reply];
}

function errorText(status: number): string {
  return `${$tw.language.getString("Error/XMLHttpRequest")}: ${status}`;
}
