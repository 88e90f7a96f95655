const { accessSync, constants } = require('node:fs');
const { delimiter, join } = require('node:path');
const { chromium } = require('playwright-core');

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

const REMEDY = 'Install Chromium or Chrome, or set CHROMIUM to the path of its executable.';

function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

async function findBrowser() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;

  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const onPath = COMMANDS.flatMap((command) => folders.map((folder) => join(folder, command)));
  const installed = [...onPath, ...USUAL_PLACES].find(isExecutable);
  if (installed) return installed;

  // This package carries a build for one platform only.
  if (process.platform === 'linux' && process.arch === 'x64') return require('@sparticuz/chromium').executablePath();
  throw new Error(`These tests need a browser, and none was found. ${REMEDY}`);
}

/** Starts a headless Chromium: the one that `CHROMIUM` names, else an installed one, else the one from npm. */
async function launchBrowser() {
  const executablePath = await findBrowser();
  try {
    return await chromium.launch({ executablePath, args: QUIET });
  } catch (cause) {
    throw new Error(`The browser at ${executablePath} did not start. ${REMEDY}\n${cause.message}`, { cause });
  }
}

module.exports = { launchBrowser };
