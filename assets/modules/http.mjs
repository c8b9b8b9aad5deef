// Talking to the server, and saying in plain words why that failed.

/** @typedef {import("./queue.mjs").Failure} Failure */

/** @type {Record<number, string>} */
const PASSING = {
  408: "The connection was too slow",
  429: "The server has asked us to slow down",
  502: "The proxy cannot reach the server",
  503: "The server is unavailable for now",
  504: "The proxy stopped waiting for the server",
};
/** @type {Record<number, string>} */
const LASTING = {
  400: "The server did not accept the request",
  401: "The server wants the team's password: reload the page",
  403: "The server or its proxy refuses access",
  404: "There is no dashboard at this address",
  413: "That is too large for the server or its proxy: send fewer files at a time",
  500: "The server met an error, and its log has the details",
};

/** @param {number} status @returns {Failure} */
export function failureOf(status) {
  const isGateway = status >= 520; // as some hosts number a server that is down
  const cause = PASSING[status] ?? LASTING[status] ?? (isGateway ? PASSING[502] : "The server refused the request");
  return { cause: `${cause} (error ${status}).`, canPass: status in PASSING || isGateway };
}

/** @param {string} path */
export const route = (path) =>
  location.origin + JSON.parse(document.getElementById("_dash-config")?.textContent ?? "{}").requests_pathname_prefix + path;

/**
 * @template T
 * @param {string} address
 * @param {object | null} body to post, if any
 * @param {number} patience in milliseconds
 * @param {(response: Response) => Promise<T>} read which throws if the answer is not the server's
 * @returns {Promise<{found: T} | {failure: Failure, status?: number}>}
 */
export async function ask(address, body, patience, read) {
  const posted = body ? { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) } : {};
  const signal = AbortSignal.timeout(patience);
  let cause = "The server is not answering.";
  try {
    const response = await fetch(address, { ...posted, signal });
    if (!response.ok) return { failure: failureOf(response.status), status: response.status };
    cause = "The server's answer was cut short, or came from something else, such as a wifi sign-in page.";
    return { found: await read(response) };
  } catch {
    return { failure: { cause: signal.aborted ? "The server is taking too long to answer." : cause, canPass: true } };
  }
}

/**
 * @param {...string} keys that the JSON must have
 * @returns {(response: Response) => Promise<any>}
 */
export const jsonWith =
  (...keys) =>
  async (response) => {
    const found = await response.json();
    if (!keys.every((key) => key in found)) throw new Error("not our answer");
    return found;
  };
