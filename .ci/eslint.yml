extends: eslint:recommended
env: { browser: true, es2020: true }
parserOptions: { ecmaVersion: 2022, sourceType: module }
# Newer than ESLint 6's list of what browsers have.
globals: { TextDecoderStream: readonly }
rules:
  # ESLint 6 takes all private methods of a class to have the same name.
  no-dupe-class-members: "off"
  no-unused-vars: [error, { ignoreRestSiblings: true }]
