// Talking to the server. The page asks for more only when it has had its
// answer, so a slow connection gets fewer updates and never a backlog.

const TIMEOUT = 10000; // milliseconds
const RETRY_INTERVAL = 1000;

/** The server's reason for refusing, where other errors are the network's. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
export async function request(path, options = {}) {
  const timer = new AbortController();

  setTimeout(() => timer.abort(), TIMEOUT);
  const response = await fetch(path, { signal: timer.signal, ...options });

  if (!response.ok)
    throw new Refusal((await response.text()).trim() || response.statusText);
  return response;
}

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Refusal ? error.message : "there is no connection";
}

/**
 * Calls step for ever, except while the page is hidden.
 * @param {number} interval In milliseconds.
 * @param {() => Promise<void>} step
 * @param {(error: unknown) => void} fail
 */
export async function poll(interval, step, fail) {
  for (;;) {
    let next = performance.now() + interval;

    try {
      if (!document.hidden)
        await step();
    } catch (error) {
      fail(error);
      next += RETRY_INTERVAL;
    }
    await new Promise(wake => setTimeout(wake, next - performance.now()));
  }
}

/**
 * Unlike a link, this can say why a file was refused.
 * @param {string} name
 */
export async function download(name) {
  const response = await request(name, { signal: null });
  const link = document.createElement("a");

  link.href = URL.createObjectURL(await response.blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), TIMEOUT);
}
