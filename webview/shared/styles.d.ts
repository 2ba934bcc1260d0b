/** esbuild gathers a page's stylesheets into one beside its script. */
declare module '*.css';
