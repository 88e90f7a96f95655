/** Whether a statement is a `SELECT` that neither locks rows nor stores them. One whose text is unknown may write. */
export function onlyReads(sql: string | undefined): boolean {
  return (
    /^\s*select\b/i.test(sql ?? '') &&
    !/\b(?:into|for\s+(?:update|share|no\s+key|key)|share\s+mode)\b|;\s*\S/i.test(sql!)
  );
}
