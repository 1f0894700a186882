//! The ways that getting a schema can fail. None repeats which provider it is about.

use std::path::PathBuf;

use tfhint_providers::{LockFileError, Need, Version};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FetchError {
    #[error("cannot reach {host}: {reason}")]
    Unreachable { host: String, reason: String },
    #[error("{host} is not a provider registry; check the host in `source`")]
    NotARegistry { host: String },
    #[error("unknown provider: {place} does not have it; check `source` in `required_providers`")]
    UnknownProvider { place: String },
    #[error("no version matches; the newest available is {newest}")]
    NoMatchingVersion { newest: Version },
    #[error("unsupported platform: version {version} has no package for {}", super::platform())]
    UnsupportedPlatform { version: Version },
    #[error("{host} refused the login; {}", login_advice(host, *had_token))]
    LoginRefused { host: String, had_token: bool },
    #[error("the credentials helper `{name}` failed: {reason}")]
    CredentialsHelper { name: String, reason: String },
    #[error(
        "it is not on this machine: no `.terraform` folder, plugin cache or filesystem mirror has it"
    )]
    NotLocal,
    #[error("`provider_installation` in the CLI configuration excludes it from every source")]
    Excluded,
    #[error(
        "cannot use the lock file {}: {error}; repair it, or delete it and run `terraform init`",
        path.display()
    )]
    BadLockFile { path: PathBuf, error: LockFileError },
    /// A hash or a signature is wrong, or the archive is unsafe. Nothing was run.
    #[error("refused to run {package}: {reason}")]
    Refused { package: String, reason: String },
    #[error("unexpected answer from {url}: {reason}")]
    BadAnswer { url: String, reason: String },
    #[error("the plugin {program} did not work: {reason}")]
    Plugin { program: String, reason: String },
    #[error("{0}")]
    Io(String),
}

impl FetchError {
    pub(super) fn io(action: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::Io(format!("cannot {action} {}: {error}", path.display()))
    }

    pub(super) fn of_lock_file(need: &Need) -> Option<Self> {
        let error = need.bad_lock.clone()?;
        Some(Self::BadLockFile { path: need.folder.join(".terraform.lock.hcl"), error })
    }

    pub(super) fn bad_answer(url: &super::url::Url, reason: impl ToString) -> Self {
        Self::BadAnswer { url: url.to_string(), reason: reason.to_string() }
    }

    /// Ranks the failures of several sources. The most informative one is reported.
    pub(super) fn significance(&self) -> u8 {
        match self {
            Self::NotLocal | Self::Excluded => 0,
            Self::UnknownProvider { .. } => 1,
            Self::NoMatchingVersion { .. } => 2,
            Self::UnsupportedPlatform { .. } => 3,
            Self::Refused { .. } => 5,
            _ => 4,
        }
    }
}

fn login_advice(host: &str, had_token: bool) -> String {
    let variable = format!("TF_TOKEN_{}", host.replace('-', "__").replace('.', "_"));
    let other_way = if host.contains(':') {
        "add a `credentials` block".into()
    } else {
        format!("set {variable}")
    };
    let problem = if had_token { "the token is wrong or expired" } else { "no token was sent" };
    format!("{problem}: run `terraform login {host}` or {other_way}")
}
