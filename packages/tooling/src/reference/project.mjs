/** Reads the entries' exports and comments with TypeDoc, and renders one Markdown page for each entry. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Application, Converter, PageEvent, TSConfigReader } from 'typedoc';
import { scratchFolder } from '../run.mjs';

/** Nothing here depends on the commit, a line number or the machine, so a page changes only with the API. */
const options = {
  name: 'Reference',
  plugin: ['typedoc-plugin-markdown'],
  router: 'module',
  readme: 'none',
  logLevel: 'Warn',
  skipErrorChecking: true,
  disableSources: true,
  disableGit: true,
  excludeExternals: true,
  excludeInternal: true,
  excludeProtected: true,
  alwaysCreateEntryPointModule: true,
  // An export may mention a type that has no name for users. The API reports hold those.
  validation: { notExported: false, invalidLink: true },
  groupOrder: ['Classes', 'Functions', 'Variables', 'Interfaces', 'Constructors', 'Properties', 'Accessors', '*'],
  // The anchors that GitHub gives to repeated headings are not those that TypeDoc links to.
  useHTMLAnchors: true,
  anchorPrefix: 'api-',
  flattenOutputFiles: true,
  hideBreadcrumbs: true,
  hidePageHeader: true,
  useCodeBlocks: true,
  expandObjects: true,
  expandParameters: true,
  indexFormat: 'list',
  parametersFormat: 'table',
  propertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  enumMembersFormat: 'table',
  tableColumnSettings: { hideSources: true, hideInherited: true, hideOverrides: true },
};

const pageNameOf = (specifier) => specifier.replace('@barbican/', '').replaceAll('/', '-');

/** The result's `project` has one module for each entry, and `entryOf` says which. */
export async function convert(entries, tsconfig) {
  const app = await Application.bootstrapWithPlugins(
    { ...options, tsconfig, entryPoints: entries.map(({ source }) => source) },
    [new TSConfigReader()],
  );
  const entryOf = new Map();
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, (context, reflection) => {
    if (!reflection.parent.isProject()) return;
    const { fileName } = context.getSymbolFromReflection(reflection).declarations[0].getSourceFile();
    const entry = entries.find(({ source }) => source === join(fileName));
    entryOf.set(reflection, entry);
    reflection.name = pageNameOf(entry.specifier);
  });
  const project = await app.convert();
  if (!project) throw new Error('TypeDoc could not read the sources.');
  app.validate(project);
  return { app, project, entryOf };
}

const NOTICE = '<!-- Written from the doc comments by `npm run reference:update`. -->';

const indexOf = (entryOf) =>
  [
    '# Reference',
    '',
    'Each page lists everything that one entry exports. To learn Barbican, start with the [tutorial](../tutorial.md).',
    '',
    ...[...entryOf].map(([module, { specifier }]) => `- [\`${specifier}\`](${module.name}.md)`),
    '',
  ].join('\n');

/** Sections with neither a link nor a description, which only repeat the signature above them. */
const REPETITION =
  /^#+ (?:(?:Returns|Overrides|Implementation of)\n\n[`\\][^\n(]*\n|(?:Type )?Parameters\n\n(?:\|(?![^\n]*(?:\]\(|Description))[^\n]*\n)+)(?:\n(?=[#*<])|(?![^]))/gm;

function contentsOf(module, router) {
  const groups = (module.groups ?? []).map(({ title, children }) => {
    const links = children.map((child) => `[\`${child.name}\`](${router.relativeUrl(module, child)})`);
    return `- **${title}:** ${links.join(', ')}`;
  });
  return groups.join('\n');
}

/** The text of each page, by file name. */
export async function render({ app, project, entryOf }) {
  app.renderer.on(PageEvent.END, (page) => {
    const entry = entryOf.get(page.model);
    const title = () => `# ${entry.specifier}\n\n${contentsOf(page.model, app.renderer.router)}`;
    // A namespace has a page of its own, which keeps its title.
    const contents = entry ? page.contents.replace(/^# .*/, title) : page.contents;
    const text = page.model.isProject() ? indexOf(entryOf) : contents;
    page.contents = `${NOTICE}\n\n${text.replace(REPETITION, '').trimEnd()}\n`;
  });
  const folder = scratchFolder('reference');
  try {
    await app.outputs.writeOutput({ name: 'markdown', path: folder }, project);
    return pagesIn(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const pagesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
