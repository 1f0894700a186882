//! End-to-end tests of `tfhint lsp`: they talk to the built binary over standard input and output.

mod actions;
mod background;
mod completion;
mod completion_in_other_files;
mod connection;
#[path = "../cli/demo_limits.rs"]
mod demo_limits;
mod diagnostics;
mod editor;
mod hover;
mod inlay_hints;
mod interface_changes;
mod limits;
mod links;
mod navigation;
mod neovim;
mod protocol;
mod random_edits;
mod recipes;
mod remote_modules;
mod rename;
mod semantic_tokens;
mod terragrunt;
#[allow(dead_code, reason = "shared with the tests of the other commands")]
#[path = "../cli/workspace.rs"]
mod workspace;
