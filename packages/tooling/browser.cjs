const { createHash } = require('node:crypto');
const { accessSync, constants, createReadStream, createWriteStream, existsSync } = require('node:fs');
const { mkdir, mkdtemp, rename, rm, writeFile } = require('node:fs/promises');
const { delimiter, dirname, join } = require('node:path');
const { pipeline } = require('node:stream/promises');
const { createBrotliDecompress } = require('node:zlib');
const { chromium } = require('playwright-core');
const { extract } = require('tar-fs');
const { devDependencies } = require('./package.json');

const PACKAGE = '@sparticuz/chromium';

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

const USUAL_PLACES = [
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
];

/** The tests need no network, so the browser should not look for one. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Only the package's own fonts, so that text measures the same on every machine. */
function fontSettings(folder) {
  // This build of fontconfig would take a relative path from the working directory.
  const path = folder.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<fontconfig><dir>${path}/fonts</dir><cachedir>${path}/font-cache</cachedir></fontconfig>`;
}

const REMEDY = 'Set CHROMIUM to the path of a Chromium or Chrome executable.';

/**
 * The package unpacks its shared libraries only on AWS Lambda, and lets a second process start a browser that the
 * first is still writing. So its archives are unpacked here, and the folder gets its name only once it is complete.
 */
async function unpack(folder) {
  const archives = join(dirname(require.resolve(PACKAGE)), '../../bin');
  await mkdir(dirname(folder), { recursive: true });
  const draft = await mkdtemp(`${folder}-`);
  const inflate = (name, target) => pipeline(createReadStream(join(archives, name)), createBrotliDecompress(), target);
  try {
    await inflate('chromium.br', createWriteStream(join(draft, 'chromium'), { mode: 0o755 }));
    for (const name of ['al2023', 'fonts', 'swiftshader']) await inflate(`${name}.tar.br`, extract(draft));
    await writeFile(join(draft, 'fonts.conf'), fontSettings(folder));
    await rename(draft, folder);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    // Another test file may have finished first.
    if (!existsSync(folder)) throw error;
  }
}

async function browserFromNpm() {
  // The font settings name the folder, so a checkout that has moved unpacks anew.
  const id = createHash('sha256')
    .update(__dirname + devDependencies[PACKAGE])
    .digest('hex')
    .slice(0, 12);
  const folder = join(__dirname, '../../node_modules/.cache', `chromium-${id}`);
  if (!existsSync(folder)) await unpack(folder);
  return {
    executablePath: join(folder, 'chromium'),
    env: { ...process.env, LD_LIBRARY_PATH: join(folder, 'lib'), FONTCONFIG_FILE: join(folder, 'fonts.conf') },
  };
}

function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function installedBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const onPath = COMMANDS.flatMap((command) => folders.map((folder) => join(folder, command)));
  const executablePath = [...onPath, ...USUAL_PLACES].find(isExecutable);
  if (executablePath) return { executablePath };
  throw new Error(`These tests need a browser, and none was found. ${REMEDY}`);
}

async function findBrowser() {
  if (process.env.CHROMIUM) return { executablePath: process.env.CHROMIUM };
  // The package carries a build for one platform only.
  return process.platform === 'linux' && process.arch === 'x64' ? browserFromNpm() : installedBrowser();
}

/** Starts a headless Chromium: the one from npm, which every machine gets, unless `CHROMIUM` names another. */
async function launchBrowser() {
  const browser = await findBrowser();
  try {
    return await chromium.launch({ ...browser, args: QUIET });
  } catch (cause) {
    throw new Error(`The browser at ${browser.executablePath} did not start. ${REMEDY}\n${cause.message}`, { cause });
  }
}

module.exports = { launchBrowser };
