import { pathToFileURL } from 'node:url';

/** Bundles are CommonJS, where a package's `import.meta.url` would otherwise be undefined. */
const moduleUrl = /* @__PURE__ */ (() => pathToFileURL(__filename).href)();

export { moduleUrl as 'import.meta.url' };
