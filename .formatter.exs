[
  inputs: [
    "{mix,.formatter}.exs",
    "{lib,test,bench,script,examples}/**/*.{ex,exs}",
    "script/package"
  ],
  export: [locals_without_parens: [pure: 1, pure: 2]]
]
