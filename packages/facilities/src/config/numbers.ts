const INTEGER = /^([-+]?\d+|0x[\da-f]+|0o[0-7]+)(?:\.0*)?$/i;
const DECIMAL = /^[-+]?(\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** Whether text spells a whole number beyond those that a JavaScript number can tell apart. */
export function isUnsafeInteger(text: string): boolean {
  return INTEGER.test(text) && !Number.isSafeInteger(Number(text));
}

/** Whether text spells a number that would be read as another: a long id rounded, or one that overflows or vanishes. */
export function doesNotFit(text: string): boolean {
  const value = Number(text);
  if (isUnsafeInteger(text)) {
    if (!Number.isFinite(value)) return true;
    const exact = BigInt(INTEGER.exec(text)![1]!);
    // A round number such as 10 ** 23 is not held exactly either, but it is still printed as it was written.
    return BigInt(value) !== exact && value.toLocaleString('en', { useGrouping: false }) !== String(exact);
  }
  const digits = DECIMAL.exec(text)?.[1];
  return digits !== undefined && (!Number.isFinite(value) || (value === 0 && /[1-9]/.test(digits)));
}
