const js = require("@eslint/js");

// The type checker knows Node's globals, and finds undefined names itself.
module.exports = [js.configs.recommended, { languageOptions: { sourceType: "commonjs" }, rules: { "no-undef": "off" } }];
