import { all, Container, Injectable, named, optional, parameter, token, type Dependency } from '@barbican/core';
import { creates, createsAsync, factoryOf, releases, selects, selectsAsync, typedFactory } from '@barbican/facilities';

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

// A parameter() in place of a name

const title = parameter('title', String);
const width = parameter('width', Number);
interface Message {
  type: string;
  order: number;
}
const message = parameter<Message>('message');
const one = <M>() => token<{ make: M }>('One');

typedFactory(Forms, { ...methods, create: creates(Form, title), open: createsAsync(Editor, width) });
typedFactory(one<(title: 'a' | 'b', width: number) => Form>(), { make: creates(Form, title, 'width') });
typedFactory(one<(title?: string) => Form>(), { make: creates(Form, optional(title)) });
typedFactory(token<{ make(title?: string): Form }>('Optional'), { make: creates(Form, title) });
typedFactory(token<{ make<T extends string>(title: T): Form }>('Generic'), { make: creates(Form, title) });
typedFactory(one<(title: string | undefined) => Form>(), { make: creates(Form, optional(title)) });
// @ts-expect-error the argument is a string
typedFactory(Forms, { ...methods, create: creates(Form, width) });
// @ts-expect-error the argument is a number
typedFactory(Forms, { ...methods, open: createsAsync(Editor, title) });
// @ts-expect-error the arguments are the other way round
typedFactory(one<(title: string, width: number) => Form>(), { make: creates(Form, width, title) });
// @ts-expect-error the method takes more than the parameter does
typedFactory(token<{ make(title: string | number): Form }>('Wide'), { make: creates(Form, title) });
// @ts-expect-error a key is no parameter
creates(Form, Handler);

// Selecting

interface Handlers {
  for(message: Message): Handler;
  named(name: string, message: Message): Handler;
  slow(name: 'a' | 'b'): Promise<Handler>;
  slowFor(message: Message): Promise<Handler>;
}
const Handlers = token<Handlers>('Handlers');
typedFactory(Handlers, {
  for: selects(Handler, (m) => m.type, 'message'),
  named: selects(Handler, (name) => name, null, message),
  slow: selectsAsync(Handler),
  slowFor: selectsAsync(Handler, (m) => m.type, message),
});
// @ts-expect-error the argument is a message
typedFactory(one<Handlers['for']>(), { make: selects(Handler, (m) => m.type, title) });
// @ts-expect-error the method has one argument
typedFactory(one<Handlers['for']>(), { make: selects(Handler, (m) => m.type, message, 'more') });
// @ts-expect-error the method returns no promise
typedFactory(one<Handlers['for']>(), { make: selectsAsync(Handler, (m) => m.type) });
// @ts-expect-error the method returns a promise
typedFactory(one<Handlers['slow']>(), { make: selects(Handler) });

// Any one method as a function

export const newForm: Dependency<(title: string) => Form> = factoryOf(Form, title);
export const openEditor: Dependency<(id: number) => Promise<Editor>> = factoryOf(createsAsync(Editor, width));
export const byName: Dependency<(name: string) => Handler> = factoryOf(selects(Handler));
const byMessage = factoryOf(selects(Handler, (m) => m.type, message));
new Container().resolve(byMessage)({ type: 'paid', order: 7 }).handle();
// @ts-expect-error the argument is a message
new Container().resolve(byMessage)('paid');
// @ts-expect-error the name comes from a message, and the parameter is a string
factoryOf(selects(Handler, (m: Message) => m.type, title));

// @ts-expect-error the function is called with the wrong type
@Injectable({ deps: [factoryOf(Form, title)] })
export class WrongArgument {
  constructor(readonly newForm: (title: number) => Form) {}
}

// @ts-expect-error the function returns a promise
@Injectable({ deps: [factoryOf(selectsAsync(Handler))] })
export class WrongResult {
  constructor(readonly handler: (name: string) => Handler) {}
}
