export const CORS = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*" };
const COMPLETION = `<$action-setfield $tiddler=<<into>> status=<<status>> text=<<data>> headers=<<headers>>
  error=<<error>> calls={{{ [<into>get[calls]else[0]add[1]] }}}/>`;

let sent = 0;

/** Sends `tm-http-request`, and gives a way to wait for what its completion actions were told. */
export async function begin(wiki, parameters) {
  const into = `$:/temp/reply/${++sent}`;
  await wiki.send("tm-http-request", undefined, {
    oncompletion: COMPLETION,
    "var-into": into,
    ...parameters,
  });
  return async () => {
    const fields = await wiki.page.waitForFunction((title) => $tw.wiki.getTiddler(title)?.fields, into);
    return fields.jsonValue();
  };
}

export const request = async (wiki, parameters) => (await begin(wiki, parameters))();
