[inputs: ["{mix,.formatter}.exs", "{lib,test,bench,script,examples}/**/*.{ex,exs}"]]
