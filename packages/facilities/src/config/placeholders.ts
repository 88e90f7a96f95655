import { checkNesting } from './files/limits';
import { invalid, type Position, type Remark } from './files/position';

/** Literal text, or a placeholder. */
export type Part = string | Lookup | Secret;

/** `${name}`, `${name:-default}` or `${name:?reason}`. */
export interface Lookup {
  readonly name: string;
  readonly fallback?: readonly Part[];
  /** Set when the value may not be empty. */
  readonly reason?: string;
}

/** `${file:path}` or `${file:path:-default}`. */
export interface Secret {
  readonly path: readonly Part[];
  readonly fallback?: readonly Part[];
}

const TOKEN = /\$\$\{|\$\{\$\}|\$\{(?:file:(?![-?])|([\p{L}\p{N}_.-]+)(\}|:-|:\?))?|:-|[^${}:]+|[^]/guy;

const FORMS =
  'Write ${name}, ${name:-default}, ${name:?reason} or ${file:path}, where a variable is named env.NAME. ' +
  'For a plain "${", write "$${".';

/** Splits text into literal pieces and placeholders. Braces in a default pair up, as they do in a compose file. */
export function parsePlaceholders(text: string, at: Position, warn: (remark: Remark) => void): Part[] {
  if (!text.includes('${')) return [text];
  const paired = new Parser(text, at, true).parse();
  if (paired) return paired;

  const unpaired = new Parser(text, at, false).parse();
  if (!unpaired) throw malformed(at);
  warn({
    problem: 'a default has a "{" that is never closed, so it ends at the first "}".',
    at,
    remedy: 'Add the missing "}", or put the default in a property and write ${name:-${thatProperty}}.',
  });
  return unpaired;
}

export function malformed(at: Position): Error {
  return invalid('a "${" does not start a valid placeholder.', at, FORMS);
}

class Parser {
  private readonly tokens: Iterator<RegExpExecArray>;
  /** The token that ended the last run of parts. There is none if the text ran out first. */
  private end: string | undefined;

  constructor(
    text: string,
    private readonly at: Position,
    private readonly pairsBraces: boolean,
  ) {
    this.tokens = text.matchAll(TOKEN);
  }

  /** Gives nothing if a placeholder is left open. */
  parse(): Part[] | undefined {
    return this.partsUntil([], 0);
  }

  private partsUntil(ends: readonly string[], depth: number): Part[] | undefined {
    checkNesting(depth, 'placeholders', this.at);
    const parts: Part[] = [];
    let openBraces = 0;
    for (let next = this.tokens.next(); !next.done; next = this.tokens.next()) {
      const [token, name, operator] = next.value;
      if (openBraces === 0 && ends.includes(token)) {
        this.end = token;
        return parts;
      }
      if (token === '${') throw malformed(this.at);
      if (token === '}' && openBraces > 0) openBraces--;
      if ((token === '{' || token === '$${') && this.pairsBraces) openBraces++;

      let part: Part | undefined = token === '$${' ? '${' : token === '${$}' ? '$' : token;
      if (name !== undefined) part = this.lookup(name, operator!, depth + 1);
      else if (token === '${file:') part = this.secret(depth + 1);
      if (part === undefined) return undefined;
      parts.push(part);
    }
    return ends.length === 0 ? parts : undefined;
  }

  private lookup(name: string, operator: string, depth: number): Lookup | undefined {
    if (operator === '}') return { name };
    const rest = this.partsUntil(['}'], depth);
    if (!rest || operator === ':-') return rest && { name, fallback: rest };
    // The reason is printed, so nothing may be filled into it.
    if (rest.some((part) => typeof part !== 'string')) throw malformed(this.at);
    return { name, reason: rest.join('') };
  }

  private secret(depth: number): Secret | undefined {
    const path = this.partsUntil(['}', ':-'], depth);
    if (!path || this.end === '}') return path && { path };
    const fallback = this.partsUntil(['}'], depth);
    return fallback && { path, fallback };
  }
}

/** `$NAME` and `$(NAME)`, which a shell, a compose file or Kubernetes would fill in. */
const LOOKALIKE = /\$\(?(env\.)?([A-Za-z_]\w*)/g;

/** Says so if text that is read as it stands was probably meant to be filled in. It names no part of the text. */
export function lookalikeIn(text: string, at: Position, isSet: (variable: string) => boolean): Remark | undefined {
  if (text.includes('$$${')) {
    const remedy = 'For a dollar sign and then a placeholder, write ${$}${name}. For a plain "$${", write ${$}${$}{.';
    return { problem: '"$$${" is read as a plain "$${", and fills nothing in.', at, remedy };
  }
  const meant = ([, prefix, name]: RegExpExecArray): boolean => prefix !== undefined || isSet(name!);
  if (!/^\$[A-Z]+_[A-Z\d_]+$/.test(text) && ![...text.matchAll(LOOKALIKE)].some(meant)) return undefined;
  return {
    problem: 'this looks like a variable in the syntax of another tool, and is kept as text.',
    at,
    remedy: 'To read the variable, write ${env.NAME}. To keep the text, write ${$} for each "$".',
  };
}
