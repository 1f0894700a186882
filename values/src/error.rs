//! The errors of operators and functions.

use crate::number::NumberError;

/// Why an operation or a function has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub kind: ErrorKind,
    /// One or more sentences. They never hold a sensitive value.
    pub message: String,
    /// The operand or argument at fault, from 0.
    pub argument: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    TypeMismatch,
    UnknownAttribute,
    InvalidIndex,
    /// Too few or too many arguments.
    ArgumentCount,
    /// The operands have the right types, but these values have no result.
    Failed,
    MissingFile,
    /// The result is too large for tfhint. Terraform itself may accept it.
    LimitExceeded,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), argument: None }
    }

    pub(crate) fn mismatch(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TypeMismatch, message)
    }

    pub fn at(self, argument: usize) -> Self {
        Self { argument: Some(argument), ..self }
    }
}

impl From<NumberError> for Error {
    fn from(error: NumberError) -> Self {
        let kind = match error {
            NumberError::OutOfRange => ErrorKind::LimitExceeded,
            NumberError::Malformed | NumberError::Undefined => ErrorKind::Failed,
        };
        Self::new(kind, error.to_string())
    }
}
