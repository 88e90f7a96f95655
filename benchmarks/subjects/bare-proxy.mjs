// The least that an interception library can do: a Proxy that caches one function for each method and passes an
// invocation along the interceptors. It keeps none of the guarantees about accessors, `this` or self-calls.

class Invocation {
  constructor(target, method, args, original, interceptors, next) {
    this.target = target;
    this.method = method;
    this.args = args;
    this.original = original;
    this.interceptors = interceptors;
    this.next = next;
  }

  proceed() {
    const { target, method, args, original, interceptors, next } = this;
    if (next === interceptors.length) return original.apply(target, args);
    return interceptors[next].intercept(new Invocation(target, method, args, original, interceptors, next + 1));
  }
}

export function bareProxy(instance, interceptors) {
  const methods = new Map();
  return new Proxy(instance, {
    get(target, key) {
      const cached = methods.get(key);
      if (cached !== undefined) return cached;
      const original = target[key];
      if (typeof original !== 'function') return original;
      const method = (...args) =>
        interceptors[0].intercept(new Invocation(target, key, args, original, interceptors, 1));
      methods.set(key, method);
      return method;
    },
  });
}
