//! Source text and syntax trees for HCL and Terraform's JSON syntax, and the formatter.
//!
//! Parsing never fails: a [`File`] always has tokens that cover every byte, a tree, and a list of
//! errors. JSON is lowered to the same nodes as native syntax, so one set of views reads both.

mod ast;
mod edit;
mod error;
mod file;
mod format;
mod json;
mod legacy;
mod lexer;
mod limits;
mod lines;
mod node;
mod operator;
mod parentheses;
mod parser;
mod prefetch;
mod reading;
mod runs;
mod scratch;
mod span;
mod token;
mod tree;

pub use ast::expression::{Call, Expr, ExprKind, Exprs, For, Form, ObjectItem, ObjectItems, Splat};
pub use ast::structure::{Attribute, Block, Body, Name};
pub use ast::template::{Template, TemplatePart};
pub use ast::traversal::{Step, Traversal};
pub use edit::{TextEdit, apply_edits};
pub use error::SyntaxError;
pub use file::File;
pub use format::normalize::escaped;
pub use format::{format, lay_out};
pub use json::{JsonLayout, JsonProperty};
pub use lexer::is_identifier;
pub use limits::{MAX_FILE_BYTES, MAX_NESTING};
pub use lines::Position;
pub use node::{Node, NodeId};
pub use operator::{BinaryOperator, UnaryOperator};
pub use parentheses::{Shape, needs_parentheses};
pub use prefetch::prefetch;
pub use span::Span;
pub use token::{Token, TokenKind};
pub use tree::TemplateStyle;
