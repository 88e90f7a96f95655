import { all, Component, Container, generic, Injectable, named, optional, typeArgument, value } from '@barbican/core';
import { classes, classNamed, thrown, wire } from './fixtures/kit';

describe('open generics', () => {
  const Repo = generic('Repo');
  const [User, Order, SqlRepo, CachedRepo, UserRepo, Db] = classes('User Order SqlRepo CachedRepo UserRepo Db');
  const sql = () => Component.for(Repo).implementedBy(SqlRepo, [typeArgument(0), Db]);

  it('gives the same token for the same arguments', () => {
    expect(Repo(User)).toBe(Repo(User));
    expect(new Set([Repo(User), Repo(Order), Repo(User, Order), Repo('User')]).size).toBe(4);
    expect(Repo(User, 'x').name).toBe('Repo(User, x)');
  });

  it('serves each member with a singleton of its own', () => {
    const container = new Container().register(sql(), Db);
    expect(container.resolve(Repo(User))).toBe(container.resolve(Repo(User)));
    expect(container.resolve(Repo(Order)).args).toEqual([Order, container.resolve(Db)]);
    expect(container.components().map(({ label }) => label)).toEqual(['Db', 'SqlRepo(User)', 'SqlRepo(Order)']);
  });

  it('prefers a closed registration, and wraps both kinds in an open decorator', () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(CachedRepo, [Repo]),
      sql().named('sql'),
      Component.for(Repo(User)).implementedBy(UserRepo),
      Db,
    );
    expect(container.resolve(Repo(User)).args).toEqual([expect.any(UserRepo)]);
    expect(container.resolve(Repo(Order)).args[0]).toBe(container.resolve(named(Repo(Order), 'sql')));
    expect(container.resolveAll(Repo(User))).toEqual([expect.any(CachedRepo), expect.any(SqlRepo)]);
    container.verify();
  });

  it('provides nothing with only a decorator, and is not spoilt by a member that failed', async () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(CachedRepo, [Repo]),
      Component.for(Repo(User)).instance(1),
    );
    expect([container.has(Repo(User)), container.has(Repo(Order)), container.resolveAll(Repo(Order))]).toEqual([
      true,
      false,
      [],
    ]);
    container.register(Component.for(Repo).implementedBy(SqlRepo, [typeArgument(1)]));
    thrown(() => container.resolve(Repo(Db)));
    expect(container.components().map(({ label }) => label)).toEqual(['Repo(User)']);
    container.verify();
  });

  it('lets one selector choose for a whole family', () => {
    const container = new Container().register(sql(), Component.for(Repo).implementedBy(UserRepo), Db);
    expect(container.addSelector(Repo, (candidates) => candidates[1]).resolve(Repo(User))).toBeInstanceOf(UserRepo);
  });

  it('reads another family as its member with the same arguments', () => {
    const Service = generic('Service');
    const deps = [Repo, all(Repo), named(Repo, 'sql')];
    const container = new Container().register(
      Component.for(Service).implementedBy(classNamed('Crud'), deps),
      sql().named('sql'),
      Db,
    );
    const repo = container.resolve(Repo(User));
    expect(container.resolve(Service(User)).args).toEqual([repo, [repo], repo]);
  });

  it('takes an open generic from a decorator, and shows it to consumers planned before', () => {
    @Injectable({ provides: Repo, deps: [typeArgument(0)] })
    class Memory {
      constructor(public entity) {}
    }
    const [Page] = classes('Page');
    const container = new Container().register(wire(Page, [optional(Repo(User))], 'transient'));
    expect(container.resolve(Page).args).toEqual([undefined]);
    expect(container.register(Memory).resolve(Page).args[0].entity).toBe(User);
  });

  it('verifies an open component once, whether or not it is in use', () => {
    const container = new Container().register(sql());
    expect(container.diagnose().errors.map(({ path }) => path)).toEqual([['SqlRepo', 'Db']]);
    container.register(wire(classNamed('Page'), [Repo(User)]));
    expect(container.diagnose().errors.map(({ path }) => path)).toEqual([['Page', 'SqlRepo(User)', 'Db']]);
  });

  it('replaces an open component, unless a member of it has been resolved', () => {
    const container = new Container().register(sql(), Db, wire(classNamed('Page'), [Repo(User)]));
    container.verify();
    container.replace(Component.for(Repo).implementedBy(UserRepo));
    expect(container.resolve(Repo(User))).toBeInstanceOf(UserRepo);
    expect(thrown(() => container.replace(sql())).code).toBe('INVALID_REGISTRATION');
    expect(thrown(() => container.replace(Component.for(Repo(User)).instance(1))).code).toBe('INVALID_REGISTRATION');
    expect(container.replace(Component.for(Repo(Order)).instance(1)).resolve(Repo(Order))).toBe(1);
  });

  it('refuses a whole family, and a type argument that is not there', () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(SqlRepo, [typeArgument(1)]),
      wire(Db, [typeArgument(0)]),
    );
    for (const root of [Repo, all(Repo), Repo(User), Db])
      expect(thrown(() => container.resolve(root)).code).toBe('INVALID_REGISTRATION');
  });

  it('lists a member that has been resolved, though nothing keeps its instance', () => {
    const container = new Container().register(sql().lifestyle('transient'), Db);
    container.resolve(Repo(User));
    expect(container.components().map(({ label }) => label)).toEqual(['Db', 'SqlRepo(User)']);
  });

  it('takes an override for the whole family, and prefers one for a member', () => {
    const cached = Component.for(Repo).implementedBy(CachedRepo, [Repo]);
    const container = new Container().register(
      cached.dependsOn(Repo, value('any')).dependsOn(Repo(User), value('user')),
      sql(),
      Db,
    );
    expect([User, Order].map((entity) => container.resolve(Repo(entity)).args)).toEqual([['user'], ['any']]);
  });

  it('asks a resolver for the member, and not for the family', () => {
    const Store = generic('Store');
    const container = new Container()
      .register(Component.for(Repo).implementedBy(SqlRepo, [Store, named(Store, 'cold')]))
      .addResolver((dependency, consumer) => consumer && value(dependency));
    const [plain, cold] = container.resolve(Repo(User)).args;
    expect(plain).toBe(Store(User));
    expect(cold).toMatchObject({ kind: 'named', key: Store(User), name: 'cold' });
  });

  it('says why a family or a type argument cannot be resolved by itself', () => {
    const container = new Container().register(sql(), Db);
    expect(thrown(() => container.resolve(Repo)).message).toContain('Repo is an open generic');
    expect(thrown(() => container.resolve(typeArgument(1))).message).toContain(
      'a generic service with at least 2 argument(s)',
    );
  });
});
