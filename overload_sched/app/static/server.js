// Requests. One that is lost on the way is sent again.

const PAUSES = [100, 300, 1000, 2000]; // milliseconds before each further try

export const GONE = "The server does not answer. If you ended it, run overload-sched open again: your work is kept.";
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

export async function fetched(address, options, read, pauses = PAUSES) {
  let response;
  try {
    response = await fetch(address, options);
    if (response.ok) return await read(response);
  } catch {
    if (!pauses.length) throw new Error(GONE);
    await pause(pauses[0]);
    return fetched(address, options, read, pauses.slice(1));
  }
  const { error } = await response.json().catch(() => ({}));
  throw new Error(error ?? (response.status === 403 ? GONE : "That did not work. The terminal may have the cause."));
}

export const posted = (name, body, options = {}, pauses = PAUSES) =>
  fetched(`api/${name}`, { method: "POST", body, ...options }, (response) => response.json(), pauses);

export const query = (name, values = {}) => posted(name, JSON.stringify(values));
