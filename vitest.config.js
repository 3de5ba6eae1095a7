// Two suites: `unit` needs only Node; `real` needs the public corpora and other programs.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Left as it is, `import()` with a variable also finds the stages that are in subfolders.
  build: { dynamicImportVarsOptions: { exclude: [/./] } },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/real/**'],
          testTimeout: 120_000,
          // The files share the source that they load, which saves a tenth of the time.
          isolate: false,
        },
      },
      {
        extends: true,
        test: {
          name: 'real',
          include: ['test/real/**/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
