/** A driver written against the public interface alone. It notes what a database would have been sent. */
export function journal(session = {}) {
  const entries = [];
  const note = async (entry) => (entries.push(entry), true);
  const driver = {
    createConnection: (router) => ({ write: (text) => router.send((client) => client(text)) }),
    classify: () => undefined,
    connect: async () => ({
      client: note,
      begin: ({ isolation }) => note(isolation ? `begin ${isolation}` : 'begin'),
      commit: () => note('commit'),
      rollback: () => note('rollback'),
      execute: note,
      release() {},
      ...session,
    }),
  };
  return { driver, entries };
}
