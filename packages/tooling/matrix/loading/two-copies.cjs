/** Guards a method through one copy of core, and resolves its class through another. Gives the result or the error. */
exports.openAcrossCopies = ({ interceptors }, other) => {
  class Vault {
    open() {
      return 'opened';
    }
  }
  try {
    const guard = interceptors.Intercept({ intercept: () => 'refused' });
    guard(Vault.prototype, 'open', Object.getOwnPropertyDescriptor(Vault.prototype, 'open'));
    other.Injectable()(Vault);
    return new other.Container().register(Vault).resolve(Vault).open();
  } catch (error) {
    return error.message;
  }
};
