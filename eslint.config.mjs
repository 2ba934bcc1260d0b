import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import path from 'node:path';
import ts from 'typescript-eslint';

const below = ['time', 'language', 'engine', 'store', 'executors', 'protocol', 'system'].map(
  (name) => `runner/${name}`,
);

/** What each folder may import besides itself. docs/architecture.md gives the reasons. */
const layers = {
  'runner/time': {},
  'runner/system': {},
  'runner/language': { values: ['runner/time'], types: ['runner/engine'] },
  'runner/engine': { values: ['runner/time'] },
  'runner/store': { types: ['runner/engine'] },
  'runner/executors': { values: ['runner/system'], types: ['runner/engine'] },
  'runner/protocol': { types: ['runner/engine'] },
  'runner/daemon': { values: below },
  'runner/client': { values: ['runner/protocol', 'runner/language', 'runner/time', 'runner/system'] },
  'runner/cli': { values: ['runner/client', 'runner/protocol', 'runner/language', 'runner/time', 'runner/system'] },
  'runner/library': { values: [...below, 'runner/client'] },
  extension: { values: ['runner/client', 'runner/protocol', 'runner/language'], types: ['webview'] },
  webview: { types: ['runner/protocol'] },
};

function layerOf(file) {
  const relative = `${path.relative(import.meta.dirname, file).replaceAll(path.sep, '/')}/`;
  if (relative.startsWith('extension/scripts/')) return undefined;
  return Object.keys(layers).find((layer) => relative.startsWith(`${layer}/`));
}

const layerRule = {
  create(context) {
    const from = layerOf(context.filename);
    const check = (node) => {
      const source = node.source?.value;
      if (!from || typeof source !== 'string') return;
      const refuse = (what) => context.report({ node, message: `${from} may not import ${what}.` });
      if (source === 'vscode' && from !== 'extension') refuse('vscode');
      if (source.startsWith('node:') && ['runner/time', 'runner/engine'].includes(from)) refuse(source);
      if (!source.startsWith('.')) return;
      const to = layerOf(path.resolve(path.dirname(context.filename), source));
      const { values = [], types = [] } = layers[from];
      if (to === from || values.includes(to)) return;
      if (!types.includes(to)) refuse(to ?? source);
      else if ((node.importKind ?? node.exportKind) !== 'type') refuse(`values from ${to}, only types`);
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default defineConfig(
  globalIgnores(['dist', '.vscode-test', 'test/fixtures/format-*']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{extension,runner,webview}/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { offstage: { rules: { layers: layerRule } } },
    rules: {
      'offstage/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
);
