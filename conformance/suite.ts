/** How one group of comparisons went. */
export interface Outcome {
  name: string;
  compared: number;
  /** One line for each comparison that disagreed. */
  failures: string[];
  /** How many may disagree, where the requirement is a rate. */
  allowed?: number;
}

/** What `conformance/<topic>.ts` exports as `run`. With `quick` it takes a sample that CI can afford. */
export type Suite = (options: { quick: boolean }) => AsyncIterable<Outcome>;
