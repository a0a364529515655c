/** The package's version. A test keeps it equal to that in package.json, which a bundled host cannot read. */
export const VERSION = '0.1.0';
