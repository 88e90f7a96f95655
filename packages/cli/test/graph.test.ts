import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { instance } from '@viz-js/viz';
import { launchBrowser } from '../../tooling/browser.cjs';
import { awkward, awkwardModules, AWKWARD_NAMES, SECRET, shop } from './apps';
import { app } from './workbench';

const draw = async (subject, format) => (await subject.barbican('graph', 'app.mjs', '--format', format)).stdout;

describe('barbican graph', () => {
  it.each(['html', 'mermaid', 'dot', 'json'])(
    'draws a faulty graph as %s, with no values, and exits 1',
    async (format) => {
      const { code, stdout, stderr } = await shop().barbican('graph', 'app.mjs', '--format', format);
      expect(code).toBe(1);
      expect(stdout).toContain('Reminders');
      expect(stdout).not.toContain(SECRET);
      expect(stderr).toBe('barbican: the graph has 1 error. See barbican verify.\n');
    },
  );

  it.each([
    ['graph.html', /^<!doctype html>/],
    ['new folder/graph.MMD', /^flowchart LR/],
    ['graph.gv', /^digraph/],
    ['graph.json', /^{\n {2}"/],
  ])('writes %s in the format that its extension names', async (file, start) => {
    const { barbican, folder } = app('');
    expect(await barbican('graph', 'app.mjs', '--out', file)).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(readFileSync(join(folder, file), 'utf8')).toMatch(start);
  });

  it('refuses to write an image', async () => {
    const { code, stderr } = await app('').barbican('graph', 'app.mjs', '--out', 'graph.SVG');
    expect([code, stderr]).toEqual([2, expect.stringContaining('Graphviz')]);
  });

  it('refuses a file that cannot be written', async () => {
    const { code, stderr } = await app('').barbican('graph', 'app.mjs', '--out', 'app.mjs/graph.dot');
    expect(code).toBe(2);
    expect(stderr).toContain('could not be written');
  });

  it('writes nothing when a fault leaves it with no container', async () => {
    const { barbican, folder } = app('container.register(undefined);');
    const { code, stdout, stderr } = await barbican('graph', 'app.mjs', '--out', 'graph.html');
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toContain('INVALID_REGISTRATION');
    expect(existsSync(join(folder, 'graph.html'))).toBe(false);
  });

  it("gives the container's own description as JSON", async () => {
    const { barbican } = app(`
      container.register(plain(class Clock {}));
      console.log(JSON.stringify(container.describe()));`);
    const { stdout, stderr } = await barbican('graph', 'app.mjs', '--json');
    expect(JSON.parse(stdout)).toEqual(JSON.parse(stderr));
  });
});

describe('a part of the graph', () => {
  const barbican = (...args) => shop().barbican(...args);
  const partOf = async (line) => JSON.parse((await barbican('graph', 'app.mjs', '--json', ...line.split(' '))).stdout);

  it.each([
    ['--focus Cart', 'Orders Cart Receipt'],
    ['--focus Cart --depth 0 --focus Clock', 'Clock Cart'],
    ['--focus Cart --depth 2', 'Database Clock Audit Orders Cart Receipt'],
    ['--focus Receipt --depth 9 --exclude Orders', 'Cart Receipt'],
  ])('%s holds %s', async (line, labels) => {
    expect((await partOf(line)).components.map(({ label }) => label).join(' ')).toBe(labels);
  });

  it('is a whole description, with ids and findings of its own', async () => {
    const { components, services, errors } = await partOf('--exclude Database --exclude Audit');
    const targets = components[1].dependencies.flatMap(({ targets }) => targets.map((id) => components[id].label));
    expect([components[1].label, targets]).toEqual(['Orders', ['Clock']]);
    expect(services.map(({ name, components: [id] }) => name === components[id].label)).toEqual(Array(6).fill(true));
    expect(errors[components.at(-1).errors[0]].path).toEqual(['Reminders', 'Mailer']);
    expect((await partOf('--focus Cart')).errors).toEqual([]);
  });

  it.each(['html', 'mermaid', 'dot'])('is all that %s shows', async (format) => {
    const { stdout } = await barbican('graph', 'app.mjs', '--format', format, '--focus', 'Receipt');
    expect([stdout.includes('Cart'), /Orders|Reminders/.test(stdout)]).toEqual([true, false]);
  });

  it.each([
    ['--focus Crat', 'Did you mean Cart?'],
    ['--focus Cart --exclude Cart', '--exclude leaves out all of --focus Cart'],
  ])('is refused for %s', async (line, words) => {
    expect(await partOf(line)).toEqual({ ok: false, error: expect.stringContaining(words) });
  });
});

describe('dot, as Graphviz reads it', () => {
  async function read(subject) {
    const source = await draw(subject, 'dot');
    const { objects, edges = [] } = JSON.parse((await instance()).renderString(source, { format: 'json' }));
    // Graphviz's JSON leaves the backslashes of drawn text doubled.
    const nodes = objects.map((node) => ({
      ...node,
      lines: node._ldraw_.flatMap(({ text }) => text?.replaceAll('\\\\', '\\') ?? []),
    }));
    const name = (index) => nodes[index].lines[0];
    return {
      nodes: Object.fromEntries(nodes.map((node) => [node.lines[0], node])),
      edges: edges.map(({ tail, head, style = 'solid' }) => `${name(tail)} → ${name(head)} ${style}`),
    };
  }

  it('has every edge, and marks lifestyles, interceptors, startables and faults', async () => {
    const { nodes, edges } = await read(shop());
    expect(edges.sort()).toEqual([
      'Cart → Orders solid',
      'Orders → Audit dotted',
      'Orders → Clock dashed',
      'Orders → Database solid',
      'Receipt → Cart solid',
      'Reminders → Mailer solid',
      'Server → Orders solid',
    ]);
    expect(nodes.Orders.lines).toEqual(['Orders', 'singleton', 'intercepted by Audit']);
    expect(nodes.Server.lines).toEqual(['Server', 'singleton · startable']);
    expect(nodes.Reminders.lines).toContain('NOT_REGISTERED');
    expect(nodes.Mailer.lines).toEqual(['Mailer', 'not registered']);
    expect(new Set([nodes.Orders, nodes.Cart, nodes.Receipt].map(({ fillcolor }) => fillcolor)).size).toBe(3);
  });

  it('keeps names as text', async () => {
    const { nodes, edges } = await read(awkward());
    expect(Object.keys(nodes)).toEqual(AWKWARD_NAMES);
    expect(edges).toHaveLength(AWKWARD_NAMES.length - 1);
  });

  it('draws one box for the members that a resolver hands out, and a box for each that is asked for', async () => {
    const subject = app(`
      const { Logger, loggerPerComponent } = await import('@barbican/interceptors');
      const Store = generic('Store');
      class Cart {}
      container.install(loggerPerComponent()).register(
        Component.for(Logger).instance({}), Component.for(Store).usingFactory(() => 1),
        plain(Cart, [Logger]), plain(class Till {}, [Logger, lazy(Store(Cart))]));`);
    expect((await read(subject)).edges.sort()).toEqual([
      'Cart → ChildLogger solid',
      'ChildLogger → Logger solid',
      'Till → ChildLogger solid',
      'Till → Store(Cart) dashed',
    ]);
  });

  it('has a cluster for each module', async () => {
    const svg = (await instance()).renderString(await draw(awkwardModules(), 'dot'), { format: 'svg' });
    expect(svg.match(/class="cluster"/g)).toHaveLength(AWKWARD_NAMES.length);
    expect(svg).toContain('>back\\slash \\N \\l end\\<');
  });

  it('does not call a key missing when only a name is', async () => {
    const subject = app(`class Clock {} container.register(Clock, plain(class Alarm {}, [named(Clock, 'utc')]));`);
    expect((await read(subject)).edges).toEqual(['Alarm → named(Clock, "utc") solid']);
  });

  it('spells out control characters', async () => {
    const { nodes } = await read(app(`container.register(Component.for(token('a\\n\\0b')).instance(1));`));
    expect(Object.keys(nodes)).toEqual(['a\\u000a\\u0000b']);
  });
});

describe('mermaid, as Mermaid draws it', () => {
  let browser;
  beforeAll(async () => (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function read(subject) {
    const page = await browser.newPage();
    await page.addScriptTag({ path: require.resolve('@mermaid-js/tiny/dist/mermaid.tiny.js') });
    const source = JSON.stringify(await draw(subject, 'mermaid'));
    await page.evaluate(`mermaid.render('graph', ${source}).then(({ svg }) => (document.body.innerHTML = svg))`);
    const labels = await page.locator('.node .nodeLabel').allInnerTexts();
    return {
      page,
      names: labels.map((label) => label.split('\n')[0].replaceAll('\u2060', '')),
      edges: await page.locator('.flowchart-link').count(),
    };
  }

  it('has every node and edge, and marks lifestyles and faults', async () => {
    const { page, names, edges } = await read(shop());
    expect([names.length, edges]).toEqual([9, 7]);
    expect(await page.locator('.node.scoped').textContent()).toContain('Cart');
    expect(await page.locator('.node.fault').textContent()).toContain('Reminders');
  });

  it('has a subgraph for each module', async () => {
    const { page } = await read(awkwardModules());
    const titles = await page.locator('.cluster .nodeLabel').allInnerTexts();
    expect(titles.map((title) => title.replaceAll('\u2060', '')).sort()).toEqual([...AWKWARD_NAMES].sort());
  });

  it('keeps names as text', async () => {
    const { names, edges } = await read(awkward());
    expect(names).toEqual(AWKWARD_NAMES);
    expect(edges).toBe(AWKWARD_NAMES.length - 1);
  });
});
