import type { Notice, Problem, Question } from "./protocol.js";

/**
 * Makes this worker answer the page's requests, and returns a function that sends it notices. They use a port of their
 * own, so a program that calls `postMessage` disturbs nothing.
 */
export function serve<Service>(service: Service, problemOf: (error: unknown) => Problem): (notice: Notice) => void {
  let port: MessagePort;
  const answer = async ({ data: { id, method, request } }: MessageEvent<Question>): Promise<void> => {
    try {
      const value = await (service as Record<string, (request: unknown) => unknown>)[method](request);
      port.postMessage({ id, answer: { value } });
    } catch (error) {
      port.postMessage({ id, answer: { problem: problemOf(error) } });
    }
  };
  addEventListener("message", ({ ports }) => ((port = ports[0]).onmessage = answer), { once: true });
  return (notice) => port.postMessage(notice);
}
