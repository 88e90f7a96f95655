import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';

/** A stream of the rows in `chunks`. It reads them in the transaction of the code that made it, whoever pulls. */
export function rowStream(chunks: AsyncGenerator<unknown[]>): Readable {
  const context = new AsyncResource('RowStream');
  return new Readable({
    objectMode: true,
    read() {
      const pull = async (): Promise<void> => {
        const { done, value } = await chunks.next();
        if (done) this.push(null);
        else if (value.length === 0) await pull();
        else for (const row of value) this.push(row);
      };
      context.runInAsyncScope(pull).catch((error) => this.destroy(error));
    },
    destroy(error, callback) {
      context.runInAsyncScope(() => chunks.return(undefined)).then(() => callback(error), callback);
    },
  });
}
