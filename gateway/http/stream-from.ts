/** Stays one chunk ahead of its reader. `cancel` is called if that gives up. */
export function streamFrom(
  chunks: AsyncIterator<Uint8Array>,
  cancel?: () => void | Promise<void>,
): ReadableStream<Uint8Array> {
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const { done, value } = await chunks.next();
    if (done) controller.close();
    else controller.enqueue(value);
  }
  return new ReadableStream({ pull, cancel });
}
