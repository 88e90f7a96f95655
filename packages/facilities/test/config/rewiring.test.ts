import { all, Component, Container, generic, Injectable, lazy, named, parameter, pooled, token } from '@barbican/core';
import { exporting, load, refusal, withoutFolder } from './fixtures';

const EmailSender = token('EmailSender');

@Injectable({ provides: EmailSender, name: 'smtp', deps: [parameter('host', String), parameter('port', Number)] })
class SmtpSender {
  constructor(
    public host,
    public port,
  ) {}
  send() {
    return `smtp ${this.host}:${this.port}`;
  }
}

@Injectable({ provides: EmailSender, name: 'file' })
class FileSender {
  send() {
    return 'file';
  }
}

@Injectable({ deps: [EmailSender] })
class Newsletter {
  constructor(public sender) {}
  dispatch() {
    return this.sender.send();
  }
}

const smtp = () => Component.for(SmtpSender).dependsOn({ host: 'code', port: 25 });
const application = () => [smtp(), FileSender, Newsletter];
const modules = {
  'app.js': exporting({
    EmailSender,
    SmtpSender,
    FileSender,
    Newsletter,
    pool: pooled(),
    namesake: token('EmailSender'),
  }),
  'fix.js': `
    const { SmtpSender } = require('./app.js');
    exports.Subclass = class Subclass extends SmtpSender { send() { return 'fixed ' + super.send(); } };
    exports.Rewrite = class Rewrite { constructor(host, port) { this.send = () => 'rewritten ' + host + ':' + port; } };
    exports.Stub = class Stub { send() { return 'stub'; } };
    exports.text = 'not a class';`,
};
const entries = (text) => ({ 'app.yaml': `components:\n  ${text}`, ...modules });
const faultsOf = (container) =>
  container
    .diagnose()
    .errors.filter(({ code }) => code === 'INVALID_CONFIGURATION')
    .map(({ message }) => withoutFolder(message));

describe.each(['before', 'after'])('a configuration installed %s the registrations', (order) => {
  async function wire(text, registrations = application(), files = {}, settings = {}) {
    const installer = await load({ ...entries(text), ...files }, settings);
    const container = new Container();
    if (order === 'before') return container.install(installer).register(registrations);
    return container.register(registrations).install(installer);
  }

  async function dispatch(...args) {
    const container = await wire(...args);
    container.verify();
    return container.resolve(Newsletter).dispatch();
  }

  it.each(['smtp', 'SmtpSender'])("overrides the code's parameters for %s, and keeps the rest", async (name) => {
    expect(await dispatch(`${name}: { parameters: { host: file } }`)).toBe('smtp file:25');
  });

  it('gives way to resolve-time arguments', async () => {
    const container = await wire('smtp: { lifestyle: transient, parameters: { host: file, port: 1 } }');
    expect(container.resolve(SmtpSender, { host: 'call' }).send()).toBe('smtp call:1');
  });

  it('merges an entry across files, setting by setting', async () => {
    const base =
      'components: { smtp: { type: ../fix.js#Subclass, lifestyle: scoped, parameters: { host: base, port: 1 } } }';
    const text = 'smtp: { lifestyle: , parameters: { port: 2 } }\ninclude: etc/base.yaml';
    expect(await dispatch(text, application(), { 'etc/base.yaml': base })).toBe('fixed smtp base:2');
  });

  it.each([
    ['transient', 'transient'],
    ['"${env.UNSET:-scoped}"', 'scoped'],
    ['{ pooled: { initial: 1, max: "${env.UNSET:-2}" } }', 'pooled'],
    ['{ boundTo: ./app.js#Newsletter }', 'boundTo(Newsletter)'],
    ['./app.js#pool', 'pooled'],
  ])('sets the lifestyle %s', async (text, lifestyle) => {
    const container = await wire(`smtp: { lifestyle: ${text} }`, [smtp().lifestyle('singleton')]);
    expect(container.describe().components).toMatchObject([{ lifestyle }]);
  });

  describe('with a class that an operator drops in', () => {
    it.each([
      ['Subclass', 'fixed smtp code:25'],
      ['Rewrite', 'rewritten code:25'],
      ['Stub', 'stub'],
    ])("puts a plain %s in the place of the code's", async (name, result) => {
      expect(await dispatch(`smtp:\n    type: ./fix.js#${name}`)).toBe(result);
    });

    it.each([
      ['./my fixes/é #1.cjs', 'module.exports = class { send() { return "ok"; } }'],
      ['one.cjs#Fixed', 'module.exports = class Fixed { send() { return "ok"; } }'],
      ['one.cjs', 'exports.__esModule = true; exports.default = class { send() { return "ok"; } }'],
      ['one.cjs#Old', 'function Old() {} Old.prototype.send = () => "ok"; module.exports = { Old };'],
    ])('finds %s in: %s', async (reference, source) => {
      const files = { [reference.replace(/#\w+$/, '')]: source };
      expect(await dispatch(`smtp: { type: "${reference}" }`, application(), files)).toBe('ok');
    });

    it('keeps the services, the name, the hooks and the single instance', async () => {
      const created = jest.fn();
      const container = await wire('SmtpSender: { type: ./fix.js#Rewrite, parameters: { host: 1.10 } }', [
        smtp().onCreate(created),
      ]);
      container.verify();
      const fixed = container.resolve(named(EmailSender, 'smtp'));
      expect(fixed.send()).toBe('rewritten 1.10:25');
      expect(container.resolve(SmtpSender)).toBe(fixed);
      expect(created.mock.calls).toEqual([[fixed]]);
    });

    it('lets the class declare dependencies of its own', async () => {
      class Relay {
        constructor(public send) {}
      }
      Injectable({ deps: [lazy(parameter('reply', String))] })(Relay);
      const text = 'smtp: { type: relay.js#Relay, parameters: { reply: 007 } }';
      expect(await dispatch(text, application(), { 'relay.js': exporting({ Relay }) })).toBe('007');
    });

    it('replaces an instance or a factory, found by its class or its service', async () => {
      const instance = Component.for(EmailSender).instance(new FileSender());
      const factory = Component.for(EmailSender).usingFactory(() => new FileSender());
      expect(await dispatch('FileSender: { type: ./fix.js#Stub }', [instance, Newsletter])).toBe('stub');
      expect(await dispatch('EmailSender: { type: ./fix.js#Stub }', [factory, Newsletter])).toBe('stub');
    });

    it('keeps what another configuration set, and answers to its old class name there', async () => {
      const container = await wire('SmtpSender: { parameters: { host: first } }');
      container.install(await load(entries('smtp: { type: ./fix.js#Rewrite }')));
      container.install(await load(entries('SmtpSender: { parameters: { port: 3 } }')));
      container.verify();
      expect(container.resolve(Newsletter).dispatch()).toBe('rewritten first:3');
    });
  });

  describe('with an added component', () => {
    const added = (name, more = '') => `${name}: { type: ./fix.js#Stub, service: ./app.js#EmailSender${more} }\n  `;
    const ranking = (container) => container.components(EmailSender).map(({ name }) => name);

    it("ranks it after the code's components, in the order written", async () => {
      expect(ranking(await wire(added('a') + added('b')))).toEqual(['smtp', 'file', 'a', 'b']);
    });

    it("ranks it before the code's fallbacks", async () => {
      const container = await wire(added('a') + added('b'), [Component.for(FileSender).asFallback(), smtp()]);
      expect(ranking(container)).toEqual(['smtp', 'a', 'b', 'file']);
    });

    it('lets it win as the default, or by "use"', async () => {
      expect(await dispatch(added('a', ', default: true'))).toBe('stub');
      expect(await dispatch(added('a', ', default: false'))).toBe('smtp code:25');
      expect(await dispatch(`${added('a')}Newsletter: { use: { EmailSender: a } }`)).toBe('stub');
    });

    it('configures it, and no namesake', async () => {
      const text =
        'Newsletter: { type: fix.js#Subclass, service: app.js#EmailSender, parameters: { host: b, port: 2 } }';
      const container = await wire(text);
      container.verify();
      expect(container.resolve(all(EmailSender)).at(-1).send()).toBe('fixed smtp b:2');
      expect(container.components(Newsletter)[0].parameters.size).toBe(0);
    });
  });

  describe('with a service override', () => {
    it.each([
      'EmailSender: file',
      'EmailSender: FileSender',
      'EmailSender: ./app.js#FileSender',
      './app.js#EmailSender: file',
    ])("follows %s, over the code's own override", async (use) => {
      const newsletter = Component.for(Newsletter).dependsOn(EmailSender, named(EmailSender, 'smtp'));
      expect(await dispatch(`Newsletter: { use: { ${use} } }`, [newsletter, smtp(), FileSender])).toBe('file');
    });

    it.each(['file', 'FileSender'])('points a decorator at %s, which it then stands in for', async (target) => {
      class Retrying {
        constructor(public inner) {}
        send = () => `retrying ${this.inner.send()}`;
      }
      const retrying = Component.for(EmailSender).implementedBy(Retrying, [EmailSender]);
      const container = await wire(`Retrying: { use: { EmailSender: ${target} } }`, [retrying, smtp(), FileSender]);
      expect(container.resolveAll(EmailSender).map((sender) => sender.send())).toEqual([
        'retrying file',
        'smtp code:25',
      ]);
    });

    it.each(['file', 'FileSender'])('finds %s when it is registered after a failed check', async (target) => {
      const container = await wire(`Newsletter: { use: { EmailSender: ${target} } }`, [Newsletter, smtp()]);
      expect(() => container.verify()).toThrow('matches no component');
      expect(container.register(FileSender).resolve(Newsletter).dispatch()).toBe('file');
    });
  });

  it('still verifies once a test has replaced the component for one of its services', async () => {
    const container = await wire('smtp: { parameters: { host: file } }');
    container.replace(
      Component.for(EmailSender)
        .named('smtp')
        .instance({ send: () => 'fake' }),
    );
    container.verify();
    expect(container.resolve(Newsletter).dispatch()).toBe('fake');
    expect(container.resolve(SmtpSender).send()).toBe('smtp file:25');
  });

  it.each([
    ['parameters: { host: file }', 'smtp file:25'],
    ['lifestyle: transient', 'smtp code:25'],
  ])('verifies "%s" for a component that was replaced earlier', async (setting, sent) => {
    const fake = Component.for(EmailSender)
      .named('smtp')
      .instance({ send: () => 'fake' });
    const installer = await load(entries(`smtp: { ${setting} }`));
    const wiring = (container) => void container.register(application()).replace(fake);
    const container = new Container().install(...(order === 'before' ? [installer, wiring] : [wiring, installer]));
    container.verify();
    expect(container.resolve(Newsletter).dispatch()).toBe('fake');
    expect(container.resolve(SmtpSender).send()).toBe(sent);
  });

  it.each([
    ['its service first', [EmailSender, SmtpSender]],
    ['its class first', [SmtpSender, EmailSender]],
  ])('verifies once a test has replaced the whole component, with %s', async (_, [first, second]) => {
    const fake = () => Component.for(first, second).instance({ send: () => 'fake' });
    const container = (await wire('SmtpSender: { parameters: { host: file } }')).replace(fake());
    container.verify();
    expect(container.resolve(Newsletter).dispatch()).toBe('fake');

    const misspelt = (await wire('SmtpSender: { parameters: { hots: file } }')).replace(fake());
    expect(faultsOf(misspelt)).toEqual([expect.stringContaining('takes no parameter "hots"')]);
  });

  it("does not take a child's component for one that was replaced", async () => {
    class Relay {}
    const container = await wire('Relay: { lifestyle: transient }');
    container.createChild().register(Relay);
    expect(faultsOf(container)).toEqual([expect.stringContaining('"Relay" matches no component')]);
  });

  it('does not take a mere namesake for a replacement', async () => {
    class Relay {}
    const container = await wire('smtp: { lifestyle: transient }', [smtp(), Component.for(Relay).named('smtp')]);
    expect(faultsOf(container)).toEqual([expect.stringContaining('"smtp" is ambiguous')]);
  });

  it('configures every member of an open generic', async () => {
    const Repo = generic('Repo');
    class SqlRepo {
      constructor(public schema) {}
    }
    const open = Component.for(Repo).implementedBy(SqlRepo, [parameter('schema', String)]);
    const container = await wire('SqlRepo: { parameters: { schema: 01 } }', [open]);
    container.verify();
    expect([Newsletter, FileSender].map((type) => container.resolve(Repo(type)).schema)).toEqual(['01', '01']);
    container.verify();
  });

  it("configures a child's components too, without taking them for rivals", async () => {
    const container = await wire('smtp: { parameters: { host: file } }');
    const child = container.createChild().register(smtp());
    expect(child.resolve(SmtpSender).send()).toBe('smtp file:25');
    container.verify();
    child.verify();
  });

  describe('that does not fit', () => {
    it.each([
      ['smpt: {}', 'the entry "smpt" matches no component.\n  app.yaml:2:3'],
      ['newsletter:', 'Did you mean "Newsletter"?'],
      ['smtp: { parameters: { hst: hunter2 } }', 'takes no parameter "hst".\n  app.yaml:2:25\n  Did you mean "host"?'],
      ['file: { parameters: { host: hunter2 } }', 'There are no parameters that it takes.'],
      ['Newsletter: { use: { Clock: file } }', 'Newsletter does not depend on "Clock".\n  app.yaml:2:24'],
      ['Newsletter: { use: { app.js#namesake: file } }', 'a different key of that name'],
      [
        'Newsletter: { use: { EmailSender: fil } }',
        '"fil" matches no component.\n  app.yaml:2:37\n  Did you mean "file"?',
      ],
      ['Newsletter: { use: { EmailSender: Newsletter } }', 'The components of EmailSender are: smtp, SmtpSender, file'],
      ['smtp: { lifestyle: singleton }\n  SmtpSender: { lifestyle: singleton }', 'two entries set "lifestyle"'],
    ])('fails verify() for %s', async (text, words) => {
      const container = await wire(text);
      expect(() => container.verify()).toThrow(expect.objectContaining({ code: 'VERIFICATION_FAILED' }));
      expect(faultsOf(container)).toEqual([expect.stringContaining(words)]);
      expect(JSON.stringify(container.describe())).not.toContain('hunter2');
    });

    it('reports a class name that two components have', async () => {
      const text = 'SmtpSender:\n  Newsletter: { use: { EmailSender: SmtpSender } }';
      const container = await wire(text, [smtp(), smtp().named('backup'), Newsletter]);
      expect(faultsOf(container)).toEqual([
        expect.stringContaining('matches SmtpSender ("smtp") and SmtpSender ("backup").\n  app.yaml:2:3'),
        expect.stringContaining('app.yaml:3:37'),
      ]);
      expect(() => container.resolve(Newsletter)).toThrow('NOT_REGISTERED');
    });

    it('reports a key name that two dependencies have', async () => {
      const both = Component.for(token('Both')).usingFactory(() => 0, [EmailSender, token('EmailSender')]);
      const container = await wire('Both: { use: { EmailSender: file } }', [both, FileSender]);
      expect(faultsOf(container)).toEqual([expect.stringContaining('2 different keys called "EmailSender"')]);
    });

    it('reports an override of a key that was added too late for it', async () => {
      const container = await wire('file: { use: { EmailSender: smtp } }');
      container.contribute((model) => {
        if (model.name === 'file') model.fields = [{ name: 'next', dependency: EmailSender }];
      });
      expect(faultsOf(container)).toEqual([expect.stringContaining('only after it was configured')]);
    });

    it('reports a lifestyle for a supplied instance', async () => {
      const container = await wire('Port: { lifestyle: transient }', [Component.for(token('Port')).instance(25)]);
      expect(faultsOf(container)).toEqual([expect.stringContaining('cannot have another lifestyle')]);
    });
  });
});

describe('a configuration that cannot be installed', () => {
  it('leaves everything as it was when a singleton has been resolved', async () => {
    const container = new Container().register(application());
    container.resolve(FileSender);
    const installer = await load(
      entries(`extra: { type: fix.js#Stub, service: app.js#EmailSender }
  smtp: { type: fix.js#Stub }
  file: { type: fix.js#Stub }`),
    );
    expect(() => container.install(installer)).toThrow(expect.objectContaining({ code: 'INVALID_REGISTRATION' }));
    expect(container.resolveAll(EmailSender).map((sender) => sender.send())).toEqual(['smtp code:25', 'file']);
    container.verify();
  });

  it('locates an added component whose name is taken', async () => {
    const installer = await load(entries('smtp: { type: fix.js#Stub, service: app.js#EmailSender }'));
    expect(() => new Container().register(smtp()).install(installer)).toThrow(/app\.yaml:2:3\n {2}DUPLICATE_NAME/);
  });

  it.each([
    ['type: ./gone.js#A', 'gone.js does not exist.\n  app.yaml:2:14'],
    ['type: ./fix.js#Stubb', 'fix.js has no export "Stubb".\n  app.yaml:2:14\n  Did you mean "Stub"?'],
    ['type: ./fix.js#toString', 'has no export "toString"'],
    ['type: ./fix.js#text', 'is not a class'],
    ['type: ./broken.js#A', 'broken.js failed to load.\n  app.yaml:2:14\n  no licence'],
    ['type: fix.js#Stub, service: fix.js#text', 'is not a token or a class'],
    ['service: app.js#EmailSender', 'needs a "type"'],
    ['default: true', 'that "service" adds'],
    ['type: fix.js#Stub, service: fix.js#Stub, default: yes', 'neither true nor false'],
    ['lifestyle: Transient', 'app.yaml:2:19\n  Did you mean "transient"?'],
    ['lifestyle: fix.js#Stub', 'is not a lifestyle'],
    ['lifestyle: {}', 'one lifestyle'],
    ['lifestyle: { pooled: { size: 1 } }', 'unknown key "size"'],
    ['lifestyle: { pooled: { max: "" } }', '"pooled" rejected its value'],
    ['use: { EmailSender: }', 'names no component'],
  ])('is refused for %s', async (text, words) => {
    const files = { ...entries(`a: { ${text} }`), 'broken.js': 'throw new Error("no licence")' };
    expect(await refusal(files)).toContain(words);
  });
});
