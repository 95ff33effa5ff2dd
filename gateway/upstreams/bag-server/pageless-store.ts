/** An upstream with only tiddlers. It renders nothing, and no request is passed to a route of its own. */
export abstract class PagelessStore {
  async render(): Promise<undefined> {
    return undefined;
  }

  async relay(): Promise<Response> {
    return new Response(null, { status: 404 });
  }
}
