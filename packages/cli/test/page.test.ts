import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchBrowser } from '../../tooling/browser.cjs';
import { awkward, awkwardModules, AWKWARD_NAMES, large, parts, shop } from './apps';
import { app } from './workbench';

let browser;
let page;
let complaints;

beforeAll(async () => (browser = await launchBrowser()));
afterAll(() => browser?.close());

afterEach(async () => {
  await page.close();
  expect(complaints).toEqual([]);
});

async function draw({ barbican, folder }) {
  await barbican('graph', 'app.mjs', '--out', 'graph.html');
  return pathToFileURL(join(folder, 'graph.html')).href;
}

/** Any request for something else, any error and any breach of the page's policy fails the test. */
async function open(url) {
  complaints = [];
  page = await browser.newPage({ offline: true, viewport: { width: 1280, height: 800 } });
  page.on('request', (request) => request.url() !== url && complaints.push(request.url()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(url);
}

const card = (name) => page.locator('.node', { has: page.locator(`.title:text-is("${name}")`) });
const boxOf = (name) => card(name).locator('rect').boundingBox();
const titles = async (selector) => (await page.locator(`.node${selector} .title`).allTextContents()).sort();
const listed = (section) => page.locator(`#panel .${section} .name`).allTextContents();
const styleOf = (locator, property) => locator.evaluate((element, name) => getComputedStyle(element)[name], property);

const allBoxes = () =>
  page.locator('.node rect').evaluateAll((rects) => rects.map((rect) => rect.getBoundingClientRect().toJSON()));

const spills = () =>
  page
    .locator('.node')
    .evaluateAll((cards) =>
      cards
        .filter((each) => each.getBBox().width > each.firstElementChild.getBBox().width)
        .map((each) => each.textContent),
    );

async function expectTidy() {
  const boxes = await allBoxes();
  const canvas = await page.locator('#canvas').evaluate((element) => element.getBoundingClientRect().toJSON());
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const inside = (a) => a.left >= canvas.left && a.right <= canvas.right && a.top >= 0 && a.bottom <= canvas.bottom;
  expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
  expect(boxes.filter((box) => !inside(box))).toEqual([]);
}

describe('the page', () => {
  let url;
  beforeAll(async () => (url = await draw(shop())));
  beforeEach(() => open(url));

  it('opens with everything in view, consumers before what they need', async () => {
    await expectTidy();
    const chain = await Promise.all(['Receipt', 'Cart', 'Orders', 'Database'].map(boxOf));
    const runsAlong = (axis, length) => chain.slice(1).every((box, i) => box[axis] > chain[i][axis] + chain[i][length]);
    expect(runsAlong('x', 'width') || runsAlong('y', 'height')).toBe(true);
    expect(await page.textContent('#summary')).toBe('8 components · 1 error · 0 warnings');
  });

  it('colours by lifestyle', async () => {
    const fill = (name) => styleOf(card(name).locator('rect'), 'fill');
    const [orders, database, cart, receipt] = await Promise.all(['Orders', 'Database', 'Cart', 'Receipt'].map(fill));
    expect(database).toBe(orders);
    expect(new Set([orders, cart, receipt]).size).toBe(3);
  });

  it('marks interceptors, startables and faults', async () => {
    expect(await titles(':has([href="#intercepted"])')).toEqual(['Orders']);
    expect(await titles(':has([href="#startable"])')).toEqual(['Server']);
    expect(await titles(':has([href="#fault"])')).toEqual(['Reminders']);
    expect(await titles('.missing')).toEqual(['Mailer']);
  });

  it('lights up dependencies and consumers on a click, until a click beside them', async () => {
    await card('Cart').click();
    expect(await titles('[data-role="need"]')).toEqual(['Orders']);
    expect(await titles('[data-role="need indirect"]')).toEqual(['Audit', 'Clock', 'Database']);
    expect(await titles('[data-role="consumer"]')).toEqual(['Receipt']);
    expect(await styleOf(card('Server'), 'opacity')).toBe('0.2');
    expect(await styleOf(card('Database'), 'opacity')).toBe('1');

    await page.locator('#canvas').click({ position: { x: 5, y: 5 } });
    expect(await styleOf(card('Server'), 'opacity')).toBe('1');
  });

  it('walks the graph from the side panel', async () => {
    await card('Cart').click();
    await page.locator('#panel .needs button').click();
    expect(await page.textContent('.subject')).toBe('Orders');
    expect(await listed('consumers')).toEqual(['Cart', 'Server']);
    expect(await listed('interceptors')).toEqual(['Audit']);
  });

  it('leads from an error to its component', async () => {
    await page.locator('#panel .finding', { hasText: 'NOT_REGISTERED' }).click();
    expect(await titles('[data-role="selected"]')).toEqual(['Reminders']);
  });

  it('searches names and traits', async () => {
    await page.keyboard.press('/');
    await page.keyboard.type('RE');
    expect(await titles('[data-role="match"]')).toEqual(['Mailer', 'Receipt', 'Reminders']);
    await page.fill('#search', 'startable');
    expect(await listed('matches')).toEqual(['Server']);
    await page.fill('#search', '(');
    expect(await page.textContent('#panel')).toBe('Nothing matches.');
    await page.keyboard.press('Escape');
    expect(await listed('components')).toHaveLength(8);
  });

  it('pans by dragging, without selecting, and fits again', async () => {
    const before = await boxOf('Orders');
    await page.mouse.move(before.x + 20, before.y + 20);
    await page.mouse.down();
    await page.mouse.move(before.x + 120, before.y + 70, { steps: 4 });
    await page.mouse.up();
    const after = await boxOf('Orders');
    expect(Math.hypot(after.x - before.x - 100, after.y - before.y - 50)).toBeLessThan(2);
    expect(await titles('[data-role="selected"]')).toEqual([]);

    await page.click('#fit');
    expect(await boxOf('Orders')).toEqual(before);
  });

  it('zooms around the pointer, and with its buttons', async () => {
    const before = await boxOf('Orders');
    const view = await page.getAttribute('#world', 'transform');
    await page.mouse.move(before.x, before.y);
    await page.mouse.wheel(0, -200);
    await page.waitForSelector(`#world:not([transform="${view}"])`);
    const after = await boxOf('Orders');
    expect(after.width).toBeGreaterThan(before.width * 1.2);
    expect(Math.hypot(after.x - before.x, after.y - before.y)).toBeLessThan(2);

    await page.click('#zoom-out');
    expect((await boxOf('Orders')).width).toBeLessThan(after.width);
  });
});

describe('the page of an unusual graph', () => {
  it('keeps names as text, inside their boxes', async () => {
    await open(await draw(awkward()));
    expect(await page.locator('.node .title').allTextContents()).toEqual(AWKWARD_NAMES);
    expect(await spills()).toEqual([]);

    await page.locator('.node').nth(1).click();
    expect(await page.textContent('.subject')).toBe(AWKWARD_NAMES[1]);
    expect(await listed('needs')).toEqual([AWKWARD_NAMES[0]]);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await page.evaluate('window.ran')).toBeUndefined();
  });

  it('keeps names inside their boxes in a font twice as wide', async () => {
    const url = await draw(awkward());
    const file = new URL(url);
    writeFileSync(file, readFileSync(file, 'utf8').replace('</style>', 'text { font-size: 28px }</style>'));
    await open(url);
    expect(await spills()).toEqual([]);
  });

  it('keeps the names of modules as text, inside their frames', async () => {
    await open(await draw(awkwardModules()));
    expect((await page.locator('.frame text').allTextContents()).sort()).toEqual([...AWKWARD_NAMES].sort());
    const wide = (frames) => frames.filter((it) => it.getBBox().width > it.firstElementChild.getBBox().width).length;
    expect(await page.locator('.frame').evaluateAll(wide)).toBe(0);
  });

  it('says so when it is empty', async () => {
    await open(await draw(app('')));
    await page.click('#zoom-in');
    expect(await page.textContent('#panel')).toBe('Nothing is registered.');
  });

  it('draws cycles', async () => {
    const subject = app(`
      class Hen {}
      class Egg {}
      container.register(plain(Hen, [Egg, lazy(Hen)]), plain(Egg, [Hen]));`);
    await open(await draw(subject));
    await expectTidy();
    expect(await page.locator('.edge').count()).toBe(3);
    expect(await page.textContent('#panel .errors')).toContain('CYCLE');

    // Each arrow ends at what is needed, whichever way it had to be laid.
    await card('Egg').click();
    for (const [role, target] of [
      ['need', 'Hen'],
      ['consumer', 'Egg'],
    ]) {
      const end = await page.locator(`.edge[data-role="${role}"]`).evaluate((path) => {
        const { x, y } = path.getPointAtLength(path.getTotalLength()).matrixTransform(path.getScreenCTM());
        return { x, y };
      });
      const { x, y, width, height } = await boxOf(target);
      expect(Math.max(x - end.x, end.x - x - width, y - end.y, end.y - y - height)).toBeLessThan(15);
    }
  });

  it('takes a search among 500 components to a readable close-up, and back', async () => {
    await open(await draw(large(500)));
    expect(await allBoxes()).toHaveLength(500);
    await expectTidy();

    await page.fill('#search', 'service300');
    await page.keyboard.press('Enter');
    const shown = page.locator('.node:visible .title');
    const neighbours = [...(await listed('needs')), ...(await listed('consumers'))];
    expect(neighbours).toContain('Logger');
    expect((await shown.allTextContents()).sort()).toEqual(['Service300', ...neighbours].sort());
    expect((await shown.first().boundingBox()).height).toBeGreaterThan(8);

    await shown.getByText(neighbours[0], { exact: true }).click();
    expect(await page.textContent('.subject')).toBe(neighbours[0]);
    await page.click('#fit');
    expect(await page.locator('.node:visible').count()).toBe(500);
    expect(await titles('[data-role="selected"]')).toEqual([neighbours[0]]);
  });

  it('lays out a chain of 500 that all need one component', async () => {
    const subject = app(`
      const keys = Array.from({ length: 500 }, (_, i) => token('Link' + i));
      keys.forEach((key, i) => container.register(Component.for(key).usingFactory(() => i, i ? [keys[i - 1], keys[0]] : [])));`);
    await open(await draw(subject));
    await expectTidy();
    expect(await page.locator('.edge[d^="M"]').count()).toBe(997);
  });
});

describe('the page of a graph with groups', () => {
  const arrowsOf = (selector = '') => page.locator(`.count${selector}:visible`).allTextContents();
  const smallestName = () =>
    page.locator('.node .title').evaluateAll((all) => Math.min(...all.map((it) => 14 * it.getScreenCTM().a)));

  it('frames each module of a small graph', async () => {
    await open(await draw(parts(5, 6)));
    expect((await page.locator('.frame text').allTextContents()).sort()).toEqual(['.', 'm0', 'm1', 'm2', 'm3', 'm4']);
    expect(await allBoxes()).toHaveLength(31);
    await expectTidy();
    const frame = await page.locator('.frame', { hasText: 'm3' }).locator('rect').boundingBox();
    const box = await boxOf('P3C2');
    expect([
      box.x > frame.x,
      box.y > frame.y,
      box.x < frame.x + frame.width,
      box.y < frame.y + frame.height,
    ]).not.toContain(false);
  });

  describe('when it is large', () => {
    let url;
    beforeAll(async () => (url = await draw(parts(3, 30))));

    it('opens with its groups closed and their arrows counted, and opens one on a click', async () => {
      await open(url);
      expect(await titles('')).toEqual(['.', 'm0', 'm1', 'm2']);
      expect((await arrowsOf()).sort()).toEqual(['1', '1', '2', '2', '2']);
      await card('m1').hover();
      expect([await arrowsOf('[data-near="consumer"]'), await arrowsOf('[data-near="need"]')]).toEqual([
        ['1'],
        ['2', '1'],
      ]);

      await card('m1').click();
      expect(await titles(':not(.group)')).toHaveLength(30);
      expect(await titles('.group')).toEqual(['.', 'm0', 'm2']);
      expect([await listed('consumers'), await listed('needs')]).toEqual([['m2'], ['.', 'm0']]);
      await expectTidy();
      expect(await spills()).toEqual([]);
    });

    it('finds a component in a closed group, and shows what needs it and where it is written', async () => {
      await open(url);
      await page.fill('#search', 'p1c0');
      expect(await titles('[data-role="match"]')).toEqual(['m1']);
      await page.keyboard.press('Enter');
      expect(await titles('[data-role="consumer"]')).toEqual(['P2C29']);
      expect(await listed('consumers')).toEqual(['P2C29']);
      expect(await page.textContent('p.origin')).toBe('src/part1/index.mjs:6');
    });

    it('keeps the selection in its address', async () => {
      await open(url);
      await card('m1').click();
      await card('P1C7').click();
      expect(page.url()).toBe(`${url}#component=P1C7`);
      await page.reload();
      expect(await titles('[data-role="selected"]')).toEqual(['P1C7']);
      await page.goBack();
      await page.waitForSelector('.subject:text-is("m1")');
      await page.click('#trail >> text=All');
      expect(await titles('')).toHaveLength(4);

      await page.goto(`${url}#component=%E0%A4%A`);
      expect(await titles('')).toHaveLength(4);
    });
  });

  it('can be read with 3,000 components in 100 modules, and so can what needs the logger', async () => {
    await open(await draw(parts(100, 30)));
    expect(await allBoxes()).toHaveLength(101);
    await expectTidy();
    expect(await smallestName()).toBeGreaterThan(10);

    await page.fill('#search', 'logger');
    await page.keyboard.press('Enter');
    expect(await listed('consumers')).toHaveLength(200);
    expect(await arrowsOf()).toEqual(Array(12).fill('2'));
    expect(await page.textContent('#hint')).toContain('The list has 88 more.');
    expect(await smallestName()).toBeGreaterThan(10);
  });

  it('can be read with 80 components that nothing divides', async () => {
    await open(await draw(large(80)));
    await expectTidy();
    expect(await smallestName()).toBeGreaterThan(8);
  });

  it('goes by folder where there are no modules, and nests many folders', async () => {
    await open(await draw(parts(20, 3, { modules: false, home: (index) => (index < 10 ? 'src/shop' : 'src/admin') })));
    expect(await titles('')).toEqual(['.', 'admin', 'shop']);
    await card('shop').click();
    await card('part4').click();
    expect(await titles(':not(.group)')).toEqual(['P4C0', 'P4C1', 'P4C2']);
    expect(await page.locator('#trail button').allTextContents()).toEqual(['All', 'shop', 'part4']);
  });
});
