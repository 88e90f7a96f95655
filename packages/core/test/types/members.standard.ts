import { Inject, token } from '@barbican/core';

const Port = token<number>('Port');

export class Members {
  @Inject(Port) #port!: number;
  @Inject(Port) accessor open!: number;
  // @ts-expect-error a private field is checked too
  @Inject(Port) private host!: string;
  // @ts-expect-error so is an accessor
  @Inject(Port) accessor name!: string;

  get address(): string {
    return `${this.host}:${this.#port}`;
  }
}
