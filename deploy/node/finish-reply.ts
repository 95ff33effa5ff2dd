import type { Dispatcher } from "undici";

/**
 * Keeps undici from pausing at the last byte of a reply. Paused there for a slow reader, it would take the
 * server's closing of the idle connection for a fault, and throw away the end of a whole download.
 *
 * @example new Agent().compose(finishReply);
 */
export const finishReply: Dispatcher.DispatcherComposeInterceptor = (dispatch) => (request, handler) => {
  let unread = Number.NaN;
  return dispatch(request, {
    onRequestStart: (controller, context) => handler.onRequestStart?.(controller, context),
    onResponseStart(controller, status, headers, statusText) {
      unread = Number(headers["content-length"]);
      handler.onResponseStart?.(controller, status, headers, statusText);
    },
    onResponseData(controller, chunk) {
      handler.onResponseData?.(controller, chunk);
      unread -= chunk.length;
      if (unread === 0) controller.resume();
    },
    onResponseEnd: (controller, trailers) => handler.onResponseEnd?.(controller, trailers),
    onResponseError: (controller, error) => handler.onResponseError?.(controller, error),
  });
};
