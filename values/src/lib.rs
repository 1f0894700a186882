//! Terraform's types and values, their conversions, and the operations on them.
//!
//! Types and values are immutable and share their parts, so cloning is cheap. Each keeps a summary
//! of its contents, so questions such as "is anything inside unknown" need no walk.

mod access;
mod convert;
mod error;
pub mod functions;
mod marks;
mod number;
pub mod operators;
mod print;
mod suggest;
mod text;
mod types;
mod value;

pub use convert::constraint::Constraint;
pub use convert::error::{ConversionError, PathStep};
pub use convert::unify::unify;
pub use error::{Error, ErrorKind};
pub use marks::Marks;
pub use number::{Number, NumberError};
pub use suggest::{closest, did_you_mean};
pub use text::{counted, is_printable};
pub use types::{ObjectType, Type, TypeKind};
pub use value::refinement::{Bound, Refinement};
pub use value::{Value, ValueKind};
