import { show, unexpected } from '../errors/bad-input';

/** The part of the Standard Schema interface (Zod, Valibot, ArkType and others) that parameters use. */
export interface StandardSchema<T = unknown> {
  readonly '~standard': {
    validate(value: unknown): SchemaResult<T> | Promise<SchemaResult<T>>;
  };
}

/** What a Standard Schema answers. */
export type SchemaResult<T> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly issues: readonly { readonly path?: readonly (PropertyKey | { key: PropertyKey })[] | undefined }[] };

/** What converts and checks a parameter's value. */
export type ParameterType = StringConstructor | NumberConstructor | BooleanConstructor | StandardSchema;

export type Conversion = { value: unknown; complaint?: undefined } | { complaint: string };

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const isSchema = (type: unknown): type is StandardSchema => !!(type as StandardSchema | null)?.['~standard'];

export function checkParameterType(type: ParameterType, name: string): void {
  if (!isSchema(type) && !['String', 'Number', 'Boolean'].includes(type?.name)) {
    throw unexpected(`The type of parameter "${name}"`, type, 'String, Number, Boolean or a Standard Schema');
  }
}

/** A complaint never quotes the value, nor a schema's own message, which might. */
export function convert(given: unknown, type: ParameterType | undefined): Conversion {
  if (type === undefined) return { value: given };
  if (isSchema(type)) return validate(given, type);
  // By name, since a test runner's sandbox has its own String, Number and Boolean.
  const wanted = type.name.toLowerCase();
  let value = given;
  if (typeof given === 'string') {
    if (wanted === 'number' && DECIMAL.test(given) && Number.isFinite(+given)) value = +given;
    if (wanted === 'boolean' && (given === 'true' || given === 'false')) value = given === 'true';
  }
  if (typeof value === wanted && !Number.isNaN(value)) return { value };
  return { complaint: `is ${Number.isNaN(value) ? 'NaN' : show(given)}, which does not convert to a ${wanted}` };
}

function validate(given: unknown, schema: StandardSchema): Conversion {
  let result;
  try {
    result = schema['~standard'].validate(given);
  } catch {
    return { complaint: 'made its schema throw' };
  }
  if ('then' in result) {
    result.then(undefined, () => {});
    return { complaint: 'has a schema that is async or has thrown, and parameters are checked synchronously' };
  }
  if (!result.issues) return { value: result.value };
  const places = result.issues
    .map(({ path = [] }) => path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'))
    .filter((place) => place);
  return { complaint: `does not match its schema${places.length ? ` at ${places.join(', ')}` : ''}` };
}
