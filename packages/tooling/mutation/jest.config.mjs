/** Empty, so that Stryker does not take the repository's many projects. `main.mjs` supplies the one to use. */
export default {};
