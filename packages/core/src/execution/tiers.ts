/**
 * How many calls a plan gets before it is compiled to closures, and then to one generated function. Compiling costs more
 * than a few calls do, and generating more than a few hundred. The tests lower these to run on each tier.
 */
export const thresholds = { closures: 8, generated: 1000 };
