import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv", "assets/*.js"] }, // the classic scripts are from before these checks
  js.configs.recommended,
  { files: ["assets/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
