/** The agent's own counts, kept by the server and the gate. */
export class Counters {
  /** Open now. */
  connections = 0;
  /** Requests on every route, with each call of a batch counted. */
  calls = 0;
  /** Calls that were answered with an error. */
  errors = 0;
  /** Refused logins, requests and calls. */
  denials = 0;
}
