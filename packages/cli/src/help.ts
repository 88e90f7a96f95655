export const DEFAULT_TIMEOUT = 120;

export const HELP = `Check, explain and draw a Barbican container.

Usage
  barbican verify <app>               Print every wiring error and warning, with its file and line
  barbican why <app> <name>           Show which component wins a service, who needs it, and its interceptors
  barbican graph <app>                Draw the components and their dependencies
  barbican diff <before.json> <app>   Show what has changed since a saved graph --json
  barbican unused <app>               List the components that no root reaches

<app> is a JavaScript or TypeScript module. Its default export is a container, or a function,
perhaps async, that returns one. No component is constructed, except by --environment.

Options for verify
  --strict             Fail on warnings too
  --environment        Also run the @Validate methods
  --format <format>    text, github (workflow annotations) or json

Options for graph
  --format <format>    html, mermaid, dot or json (default: by the extension of --out, else html)
  --out <file>         Write to this file, not to standard output
  --focus <name>       Draw only this component or module, and its neighbours (may be repeated)
  --depth <n>          How many steps from --focus to go (default: 1)
  --exclude <name>     Leave out this component or module (may be repeated)

Options for diff
  --format <format>    text, markdown or json
  --strict             Fail if anything has changed

Options for unused
  --root <name>        A component that the application resolves itself (may be repeated).
                       Startables, checks and served controllers are roots already
  --strict             Fail if anything is unused

Options for all
  --json                 Print JSON
  -e, --env-file <file>  Set variables before <app> loads (may be repeated)
  --tsconfig <file>      Compile with this tsconfig (default: the nearest to <app>)
  --timeout <seconds>    Give up on an application that has not answered by then (default: ${DEFAULT_TIMEOUT})
  -h, --help             Print this text
  -v, --version          Print the version

Exit code
  0 no faults    1 faults found    2 bad call, or <app> could not be loaded
`;
