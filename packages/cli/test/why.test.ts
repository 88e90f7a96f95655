import { SECRET, shop } from './apps';
import { app, project } from './workbench';

const senders = (body: string) =>
  app(`
    const Sender = token('Sender');
    class Smtp {}
    class Log {}
    class Retrying {}
    const sender = (type, deps = []) => Component.for(Sender).implementedBy(type, deps);
    ${body}`);

async function explained(subject, name) {
  const { stdout } = await subject.barbican('why', 'app.mjs', name, '--json');
  return JSON.parse(stdout).services;
}

describe('barbican why', () => {
  it.each([
    ['no winner', '', null],
    ['the default binding as the winner', "app.bind('Sender').to(class Log {}).whenDefault();", 'Log'],
  ])('gives %s beside emulated bindings that have names', async (_, more, winner) => {
    const subject = project({
      'app.mjs': `import { Container } from '@barbican/compat/inversify';
        const app = new Container();
        app.bind('Sender').to(class Sms {}).whenNamed('sms');
        ${more}
        export default app;`,
    });
    const [service] = await explained(subject, 'Sender');
    expect([service.winner?.label ?? null, service.reason]).toEqual([winner, 'constrained']);
    expect(service.candidates[0].name).toBe('(named sms)');
  });

  it('shows the winner, the reason, the consumers and the interceptors', async () => {
    const { barbican } = senders(`
      class Audit { intercept(call) { return call.proceed(); } }
      class Newsletter {}
      class Preview {}
      container.register(
        sender(Log).named('log').lifestyle('transient'),
        sender(Smtp).named('smtp').asDefault().with(interceptedBy(Audit)),
        plain(Audit),
        plain(Newsletter, [Sender]),
        plain(Preview, [all(Sender)]),
      );`);
    const { code, stdout } = await barbican('why', 'app.mjs', 'Sender');
    expect(code).toBe(0);
    expect(stdout).toBe(
      [
        'Sender → Smtp "smtp"',
        '  It wins because it is marked asDefault().',
        '',
        'Candidates, in order',
        '  1. Smtp "smtp"  singleton, default  app.mjs:9',
        '  2. Log "log"    transient           app.mjs:10',
        '',
        'Needed by',
        '  Newsletter  constructor parameter 0  Sender → Smtp "smtp"                  app.mjs:15',
        '  Preview     constructor parameter 0  all(Sender) → Smtp "smtp", Log "log"  app.mjs:16',
        '',
        'Interceptors, outermost first',
        '  Smtp "smtp"  Audit',
        '',
      ].join('\n'),
    );
  });

  it.each([
    ['only', 'Smtp', 'container.register(sender(Smtp));'],
    ['first', 'Smtp', 'container.register(sender(Smtp), sender(Log));'],
    ['default', 'Log', 'container.register(sender(Smtp), sender(Log).asDefault());'],
    ['lastDefault', 'Log', 'container.register(sender(Smtp).asDefault(), sender(Log).asDefault());'],
    ['fallbacks', 'Log', 'container.register(sender(Smtp).asFallback(), sender(Log));'],
    ['child', 'Log', 'container = container.register(sender(Smtp).asDefault()).createChild().register(sender(Log));'],
    ['selector', undefined, 'container.register(sender(Smtp), sender(Log)).addSelector(Sender, (each) => each[1]);'],
  ])('gives the reason "%s"', async (reason, label, body) => {
    const [service] = await explained(senders(body), 'Sender');
    expect([service.reason, service.winner?.label]).toEqual([reason, label]);
  });

  it.each([
    ['closed', ['Special', 'Sql'], ''],
    ['openDecorator', ['Cached', 'Special', 'Sql'], 'container.register(repo(Repo, class Cached {}, [Repo]));'],
    [
      'openDecorator',
      ['Cached(User)', 'Special', 'Sql'],
      'container.register(repo(Repo, class Cached {}, [Repo]), plain(class Page {}, [Repo(User)]));',
    ],
  ])('gives the reason "%s" among the generics %j', async (reason, labels, more) => {
    const subject = app(`
      const Repo = generic('Repo');
      class User {}
      const repo = (key, type, deps = []) => Component.for(key).implementedBy(type, deps);
      ${more}
      container.register(repo(Repo, class Sql {}), repo(Repo(User), class Special {}));`);
    expect(await explained(subject, 'Repo(User)')).toMatchObject([
      { reason, candidates: labels.map((label) => ({ label })) },
    ]);
  });

  it('marks decorators', async () => {
    const subject = senders('container.register(sender(Retrying, [Sender]), sender(Smtp));');
    const { stdout } = await subject.barbican('why', 'app.mjs', 'Sender');
    expect(stdout).toMatch(/1\. Retrying +singleton, decorator .*\n +2\. Smtp +singleton +app/);
    expect(stdout).toMatch(/Retrying +constructor parameter 0 +Sender → Smtp/);
  });

  it.each(['log', 'Log'])('explains the services of the component called %s', async (name) => {
    const services = await explained(senders(`container.register(sender(Smtp), sender(Log).named('log'));`), name);
    expect(services).toContainEqual(
      expect.objectContaining({ service: 'Sender', winner: expect.objectContaining({ label: 'Smtp' }) }),
    );
  });

  it('keeps different keys with one name apart', async () => {
    const subject = senders(`container.register(sender(Smtp), Component.for(token('Sender')).implementedBy(Log));`);
    const { stdout } = await subject.barbican('why', 'app.mjs', 'Sender');
    expect(stdout).toMatch(/^2 different keys are called Sender\.[^]*Sender → Smtp[^]*Sender → Log/);
  });

  it('says who needs a service that nothing provides, and exits 1', async () => {
    const { code, stdout } = await shop().barbican('why', 'app.mjs', 'Mailer');
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /Nothing provides it\.\n\nNeeded by\n +Reminders +constructor parameter 0 +Mailer +app\.mjs:16\n/,
    );
  });

  it('shows a consumer that asks for a name that no candidate has', async () => {
    const subject = senders(`container.register(sender(Smtp), plain(Log, [named(Sender, 'ses')]));`);
    expect(await explained(subject, 'Sender')).toMatchObject([
      { reason: 'only', consumers: [{ label: 'Log', targets: [] }], errors: [{ code: 'NOT_REGISTERED' }] },
    ]);
  });

  it('shows a consumer whose override is missing', async () => {
    const subject = senders(`container.register(plain(Log, [Sender]).dependsOn(Sender, token('Spare')));`);
    expect(await explained(subject, 'Spare')).toMatchObject([{ reason: 'missing', consumers: [{ label: 'Log' }] }]);
  });

  it('shows the faults below the service, and no others', async () => {
    const { barbican } = senders(`
      class Socket {}
      container.register(sender(Smtp, [Socket]), plain(Socket, [token('Host')]), plain(Log));`);
    expect(await barbican('why', 'app.mjs', 'Sender')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^error NOT_REGISTERED: .*Host/m),
    });
    expect((await barbican('why', 'app.mjs', 'Log')).code).toBe(0);
  });

  it("never shows a parameter's value", async () => {
    const text = JSON.stringify(await explained(shop(), 'Database'));
    expect(text).toContain('password');
    expect(text).not.toContain(SECRET);
  });

  it.each(['orders', 'Odrers', 'Order'])('refuses the unknown name %s, and suggests a near one', async (name) => {
    const { code, stderr } = await shop().barbican('why', 'app.mjs', name);
    expect(code).toBe(2);
    expect(stderr).toContain('Did you mean Orders?');
  });
});
