import { readFileSync } from 'node:fs';

const STYLES = /\.(css|scss|sass|less|styl)$/;
const MEDIA = /\.(svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|otf|mp[34]|webm|wav|pdf)$/;
const TEXT = /\.(txt|sql|html|md|graphql|gql)$/;

/** What Vite lets an import ask of any file. */
export const QUERY = /\?(raw|inline|url)$/;

export const isAsset = (file: string): boolean => [STYLES, MEDIA, TEXT].some((kind) => kind.test(file));

/** Stands in for what a bundler makes of a file that is not code. No wiring depends on more than its kind. */
export function assetValue(file: string, query: string | undefined): unknown {
  if (query === undefined && STYLES.test(file)) return {};
  return query === 'url' || (query === undefined && MEDIA.test(file)) ? file : readFileSync(file, 'utf8');
}
