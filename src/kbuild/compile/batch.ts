/** Makes a function of one request out of a function of many: the requests of one turn of the event loop go together. */
export function batched<Request, Result>(
  serve: (requests: Request[]) => Promise<Result[]>,
): (request: Request) => Promise<Result> {
  let pending: { requests: Request[]; results: Promise<Result[]> } | undefined;
  return async (request) => {
    if (!pending) {
      const requests: Request[] = [];
      const results = new Promise(setImmediate).then(() => {
        pending = undefined;
        return serve(requests);
      });
      pending = { requests, results };
    }
    const index = pending.requests.push(request) - 1;
    return (await pending.results)[index] as Result;
  };
}
