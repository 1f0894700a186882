//! Reads a string template as JSON, and writes the same structure in HCL.

pub(crate) mod parse;
pub(crate) mod write;

use tfhint_syntax::Expr;

pub(crate) enum Json<'a> {
    /// A number, `true`, `false` or `null`, as written.
    Word(String),
    String(Vec<Fragment<'a>>),
    /// An interpolation outside quotes, as in `{"a": ${x}}`, whose text becomes part of the JSON.
    Spliced(Expr<'a>),
    Array(Vec<Json<'a>>),
    Object(Vec<(Vec<Fragment<'a>>, Json<'a>)>),
}

pub(crate) enum Fragment<'a> {
    Text(String),
    Interpolation(Expr<'a>),
}
