/** Jest's resolver, except that the packages of the column under test come from that column's install. */
const { dirname, sep } = require('node:path');

const { modules, packages } = JSON.parse(process.env.MATRIX_SETTINGS);

module.exports = (request, options) => {
  const isReplaced = packages.some((name) => `${request}/`.startsWith(`${name}/`));
  const isFromOutside = !options.basedir.startsWith(modules + sep);
  const basedir = isReplaced && isFromOutside ? dirname(modules) : options.basedir;
  return options.defaultResolver(request, { ...options, basedir });
};
