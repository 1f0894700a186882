//! The ways that getting a module can fail. None repeats which module it is about.

use std::io;

use tfhint_providers::{Service, Version};

use crate::fetch::error::FetchError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ModuleError {
    #[error(transparent)]
    Web(#[from] FetchError),
    #[error("{host} is not a module registry; check the host in `source`")]
    NotARegistry { host: String },
    #[error("{host} has no such module, or shows it only after a login; check `source`")]
    UnknownModule { host: String },
    #[error("no version matches{}", newest.iter().map(|it| format!("; the newest release is {it}")).collect::<String>())]
    NoMatchingVersion { newest: Option<Version> },
    #[error("it is not in the cache or is damaged there, and --offline downloads nothing")]
    NotCached,
    #[error("tfhint does not download from {0}; run `terraform get` to have its calls checked")]
    NotFetched(Service),
    #[error("the server names a registry address where a URL is needed")]
    NamesRegistry,
    #[error("too many pages in a row each name another source")]
    TooManyHops,
    /// The source or the package is unsafe or too large. Nothing of it was kept.
    #[error("refused, because {0}")]
    Refused(String),
    #[error("{0}")]
    Configuration(String),
    #[error("git failed: {0}")]
    Git(String),
    #[error("cannot store it in the cache: {0}")]
    Io(String),
}

impl From<io::Error> for ModuleError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::InvalidData
            | io::ErrorKind::InvalidInput
            | io::ErrorKind::UnexpectedEof => {
                Self::Refused(format!("the package cannot be unpacked: {error}"))
            }
            _ => Self::Io(error.to_string()),
        }
    }
}
