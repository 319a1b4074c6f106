// Requests to the server. Whatever goes wrong is thrown as a Fault.

export class Fault extends Error {
  constructor(view) {
    super(view.message);
    this.view = view;
  }
}

const gone = () =>
  new Fault({ message: "The planner does not answer. Start “hmsched serve” again; your input is kept in this browser." });

async function reaching(promise) {
  try {
    return await promise;
  } catch {
    throw gone();
  }
}

export async function post(task, body, query = {}, signal = null) {
  const response = await reaching(fetch(`api/${task}?${new URLSearchParams(query)}`, { method: "POST", body, signal }));
  if (!response.ok) throw new Fault((await reaching(response.json())).fault);
  return response;
}

export const ask = async (task, body, query) => reaching((await post(task, body, query)).json());
export const example = async () => reaching((await reaching(fetch("example.json"))).blob());

// Each line of a streamed answer.
export async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part; !(part = await reaching(reader.read())).done; ) {
    const lines = part.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}
