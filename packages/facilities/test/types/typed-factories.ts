import { all, Container, Injectable, named, optional, token } from '@barbican/core';
import { creates, createsAsync, factoryOf, releases, selects, typedFactory } from '@barbican/facilities';

class Form {
  title = '';
}
abstract class Editor {
  abstract save(): void;
}
interface Handler {
  handle(): void;
}
const Handler = token<Handler>('Handler');

interface Forms {
  create(title: string): Form;
  open(id: number): Promise<Editor>;
  handler(name: 'a' | 'b'): Handler;
  handlerOf(message: { type: string }): Handler;
  handlers(): readonly Handler[];
  release(form: Form): Promise<void>;
}
const Forms = token<Forms>('Forms');

const methods = {
  create: creates(Form, 'title'),
  open: createsAsync(Editor, 'id'),
  handler: selects(Handler),
  handlerOf: creates(named(Handler, 'a')),
  handlers: creates(all(Handler)),
  release: releases(),
};
const { release, ...withoutRelease } = methods;

new Container().register(typedFactory(Forms, methods).named('forms'));
new Container().register(typedFactory(Forms, { ...methods, handlerOf: selects(Handler, (message) => message.type) }));
typedFactory(token<{ create(title?: string): Form; close(form: Form): void }>('Loose'), {
  create: creates(Form, 'title'),
  close: release,
});

// @ts-expect-error a method is missing
typedFactory(Forms, withoutRelease);
// @ts-expect-error the interface has no such method
typedFactory(Forms, { ...methods, craete: creates(Form) });
// @ts-expect-error the product is of the wrong type
typedFactory(Forms, { ...methods, create: creates(Editor, 'title') });
// @ts-expect-error the method returns no promise
typedFactory(Forms, { ...methods, create: createsAsync(Form, 'title') });
// @ts-expect-error the method returns a promise
typedFactory(Forms, { ...methods, open: creates(Editor, 'id') });
// @ts-expect-error the product may be missing
typedFactory(Forms, { ...methods, create: creates(optional(Form)) });
// @ts-expect-error the method has one argument
typedFactory(Forms, { ...methods, create: creates(Form, 'title', 'width') });
// @ts-expect-error the method returns an array
typedFactory(Forms, { ...methods, handlers: creates(Handler) });
// @ts-expect-error the first argument is not a name
typedFactory(Forms, { ...methods, handlerOf: selects(Handler) });
// @ts-expect-error a message has no such property
typedFactory(Forms, { ...methods, handlerOf: selects(Handler, (message) => message.kind) });
// @ts-expect-error releases() returns no product
typedFactory(Forms, { ...methods, create: releases() });

@Injectable({ deps: [factoryOf(Form, 'title')] })
export class Shell {
  constructor(readonly newForm: (title: string) => Form) {}
}

// @ts-expect-error the factory makes the wrong type
@Injectable({ deps: [factoryOf(Editor, 'title')] })
export class WrongProduct {
  constructor(readonly newForm: (title: string) => Form) {}
}
