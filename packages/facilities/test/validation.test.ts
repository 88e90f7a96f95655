import { Component, Container, Injectable } from '@barbican/core';
import { Validate, validateEnvironment } from '@barbican/facilities';
import { coded, gate, throwing } from './startable-parts';

let log: string[];
beforeEach(() => (log = []));

const validate = (...components) => validateEnvironment(new Container().register(components));
const [full, down] = [new Error('the disk is full'), new Error('no answer')];

it('runs every check, and reports all failures at once', async () => {
  class Uploads {
    @Validate() disk() {
      throw full;
    }
    @Validate() folder() {
      log.push('folder');
    }
    @Validate() async quota() {
      return false;
    }
  }
  class Mailer {
    @Validate() server() {
      return Promise.reject(down);
    }
  }
  const error = await validate(Uploads, Mailer).catch((error) => error);
  expect(error).toMatchObject({
    code: 'VALIDATION_FAILED',
    path: ['Uploads'],
    errors: [full, expect.anything(), down],
  });
  expect(error.message.split('\n')).toEqual([
    'VALIDATION_FAILED: 3 checks of the environment failed.',
    '  Uploads.disk(): the disk is full',
    '  Uploads.quota(): quota() returned false',
    '  Mailer.server(): no answer',
  ]);
  expect(log).toEqual(['folder']);
});

it('checks components concurrently', async () => {
  const met = gate();
  class First {
    @Validate() async wait() {
      log.push(await met());
    }
  }
  class Second {
    @Validate() arrive() {
      met.open('met');
    }
  }
  await validate(First, Second);
  expect(log).toEqual(['met']);
});

it('runs inherited checks, and an overridden one once', async () => {
  class Base {
    @Validate() inherited() {
      log.push('inherited');
    }
    @Validate() overridden() {
      log.push('base');
    }
  }
  class Derived extends Base {
    @Validate() override overridden() {
      log.push('derived');
    }
  }
  await validate(Derived);
  expect(log).toEqual(['inherited', 'derived']);
});

class Check {
  @Validate() check() {
    log.push('check');
  }
  dispose() {
    log.push('dispose');
  }
}

it.each([
  ['singleton', ['check']],
  ['transient', ['check', 'dispose']],
  ['scoped', ['check', 'dispose']],
])('checks a %s component, and ends only what it built for that', async (lifestyle, expected) => {
  await validate(Component.for(Check).lifestyle(lifestyle));
  expect(log).toEqual(expected);
});

it('builds nothing that has no check', async () => {
  class Other {}
  await validate(Component.for(Other).onCreate(() => log.push('built')));
  expect(log).toEqual([]);
});

it('counts a component that cannot be built or disposed as a failure, and checks the others', async () => {
  class Missing {}
  @Injectable({ deps: [Missing] })
  class Broken extends Check {}
  const leaky = Component.for(Check).lifestyle('transient').onDestroy(throwing(full));
  await expect(validate(Broken, leaky)).rejects.toMatchObject({
    errors: [coded('NOT_REGISTERED'), coded('DISPOSAL_FAILED')],
  });
  expect(log).toContain('check');
});

it('shows the checks in describe()', () => {
  expect(new Container().register(Check).describe().components[0].annotations).toEqual({ validators: ['check'] });
});

it('refuses misuse', async () => {
  @Validate()
  class Misplaced {}
  expect(() => new Container().register(Misplaced)).toThrow(coded('INVALID_REGISTRATION', 'Put it on the method'));
  expect(() => Validate(Check.prototype, 'check')).toThrow(coded('INVALID_REGISTRATION', 'parentheses'));
  await expect(validateEnvironment({})).rejects.toEqual(coded('INVALID_ARGUMENT', 'needs a container'));
});
