const lastTurns = new WeakMap<object, Promise<void>>();

/** Waits for everyone who asked for `connection` earlier. Gives the function that ends the turn. */
export function takeTurn(connection: object): Promise<() => void> {
  return new Promise((grant) => {
    const previous = lastTurns.get(connection) ?? Promise.resolve();
    const turn = previous.then(() => new Promise<void>(grant));
    lastTurns.set(connection, turn);
  });
}
