// What the WebSocket and HTTP load generators share: a run that sends a new call for each reply, until its end.

class Load {
  /** Each has `send(count)`, and reports its replies to `answered`. */
  connections = [];
  inFlight = 1;
  #sent = 0;
  #answered = 0;
  #most = 0;
  #finish;

  answered(connection, count) {
    this.#answered += count;
    this.#send(connection, count);
    if (this.#answered === this.#sent) this.#finish();
  }

  /** The calls in flight at the end are awaited, and count. */
  async forTime(ms) {
    setTimeout(() => (this.#most = 0), ms);
    return this.forCalls(Number.MAX_SAFE_INTEGER);
  }

  async forCalls(most) {
    [this.#sent, this.#answered, this.#most] = [0, 0, most];
    const began = performance.now();
    await new Promise((resolve) => {
      this.#finish = resolve;
      for (const connection of this.connections) this.#send(connection, this.inFlight);
    });
    return { calls: this.#answered, ms: performance.now() - began };
  }

  #send(connection, wanted) {
    const count = Math.min(wanted, this.#most - this.#sent);
    if (count <= 0) return;
    this.#sent += count;
    connection.send(count);
  }
}

module.exports = { Load };
