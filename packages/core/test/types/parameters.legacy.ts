import { all, Inject, Injectable, optional, parameter, token } from '@barbican/core';

const Port = token<number>('Port');

@Injectable()
export class Right {
  @Inject(Port) private unchecked!: number;
  constructor(
    @Inject(parameter('host', String)) readonly host: string,
    @Inject(all(Port)) readonly ports: readonly number[],
    @Inject(optional(Port)) readonly port = 25,
  ) {}
}

@Injectable()
export class Wrong {
  constructor(
    @Inject(Port) readonly first: number,
    // @ts-expect-error a number does not fit a string
    @Inject(Port) readonly host: string,
    // @ts-expect-error an optional dependency needs a parameter that can do without
    @Inject(optional(Port)) readonly port: number,
  ) {}
}
