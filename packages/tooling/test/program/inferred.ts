/** Says whether the compiler recorded the types of constructor parameters. */
import { Container, Injectable } from '@barbican/core';

class Engine {}

@Injectable()
class Car {
  constructor(readonly engine: Engine) {}
}

console.log(new Container().register(Engine, Car).diagnose().errors[0]?.code ?? 'inferred');
