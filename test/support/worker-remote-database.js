/** The database of the harness's Worker, from outside it. `post` sends a body to that Worker's database path. */
export function remoteDatabase(post) {
  const remote = (method) => async (argument) => {
    const reply = await post(JSON.stringify({ method, argument }));
    if (!reply.ok) throw new Error(`The Worker failed: ${await reply.text()}`);
    const { rows, error } = await reply.json();
    if (error) throw new Error(error);
    return rows;
  };
  return { query: remote("query"), batch: remote("batch") };
}
