//! A module's `source` in normal form, so that two spellings of one source compare equal.

use std::fmt;

use super::grammar::{Mistake, check_remote, is_registry_address};
use crate::address::Host;
use crate::constraints::Constraints;
use crate::version::Version;

/// A source that is not a local path.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RemoteSource {
    pub package: Package,
    /// The part after `//`, without `.`, `..` or empty parts. A part may hold a `*`.
    pub subfolder: String,
}

/// What is downloaded as a whole. It displays without passwords, keys and signatures.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Package {
    Registry {
        /// `None` leaves the registry to the program that is run.
        host: Option<Host>,
        /// `NAMESPACE/NAME/SYSTEM`.
        path: String,
    },
    Git {
        url: String,
        revision: Option<String>,
        /// In Base64.
        ssh_key: Option<String>,
    },
    /// An archive, or a page that names another source.
    Web {
        url: String,
        query: Vec<(String, String)>,
    },
    Other {
        service: Service,
        url: String,
        query: Vec<(String, String)>,
    },
}

/// The places that tfhint does not download from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Service {
    S3,
    Gcs,
    Mercurial,
    Oci,
    AbsolutePath,
    Unknown,
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::S3 => "S3",
            Self::Gcs => "Google Cloud Storage",
            Self::Mercurial => "Mercurial",
            Self::Oci => "an OCI registry",
            Self::AbsolutePath => "an absolute path",
            Self::Unknown => "this kind of URL",
        })
    }
}

/// What a module call asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleRequest {
    pub package: Package,
    /// The `version` of a registry module, as it is written.
    pub version: Option<String>,
}

impl RemoteSource {
    pub fn parse(source: &str) -> Result<Self, Mistake> {
        let (address, query) = source.split_once('?').map_or((source, None), |(a, q)| (a, Some(q)));
        let after_scheme = address.find("://").map_or(0, |start| start + 3);
        let (package, subfolder) = match address[after_scheme..].find("//") {
            Some(at) => (&address[..after_scheme + at], &address[after_scheme + at + 2..]),
            None => (address, ""),
        };
        let subfolder = cleaned(subfolder)?;
        if query.is_none() && is_registry_address(package) {
            let (host, path) = match package.split_once('/') {
                Some((host, path)) if path.matches('/').count() == 2 => (host.parse().ok(), path),
                _ => (None, package),
            };
            return Ok(Self { package: Package::Registry { host, path: path.into() }, subfolder });
        }
        let is_method = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let forced = package.split_once("::").filter(|(method, _)| is_method(method));
        let address = forced.map_or(package, |(_, rest)| rest);
        check_remote(address)?;
        let (implied, url, inner) = expanded(address);
        let mut query: Vec<_> =
            form_urlencoded::parse(query.unwrap_or("").as_bytes()).into_owned().collect();
        // Of two with one name, the first counts.
        query.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Self {
            package: Package::by_method(forced.map_or(implied, |(method, _)| method), url, query),
            subfolder: cleaned(format!("{inner}/{subfolder}").trim_start_matches('/'))?,
        })
    }

    /// Whether both name the same module, if the two default registries count as one.
    pub fn is_same(&self, other: &Self) -> bool {
        self.subfolder == other.subfolder && self.package.identity() == other.package.identity()
    }
}

/// The method that an address implies, its URL, and the subfolder that a GitHub address may add.
fn expanded(address: &str) -> (&str, String, &str) {
    let repository = |path: &str| format!("https://{}.git", path.trim_end_matches(".git"));
    if let Some((scheme, rest)) = address.split_once("://") {
        let method =
            ["git", "http", "https"].into_iter().find(|it| it.eq_ignore_ascii_case(scheme));
        let rest = rest.split('#').next().unwrap_or(rest);
        (method.unwrap_or(scheme), format!("{}://{rest}", scheme.to_ascii_lowercase()), "")
    } else if address.starts_with("github.com/") {
        let end = address.match_indices('/').nth(2).map_or(address.len(), |(at, _)| at);
        ("git", repository(&address[..end]), &address[end..])
    } else if let Some((login, path)) =
        address.split_once(':').filter(|_| address.starts_with("git@"))
    {
        ("git", format!("ssh://{login}/{}", path.strip_prefix('/').unwrap_or(path)), "")
    } else if address.starts_with("bitbucket.org/") {
        ("git", repository(address), "")
    } else if address.starts_with(['/', '\\']) {
        ("file", format!("file://{address}"), "")
    } else if address.contains("googleapis.com/") {
        ("gcs", format!("https://{address}"), "")
    } else if address.contains(".amazonaws.com") {
        ("s3", format!("https://{address}"), "")
    } else {
        ("", address.into(), "")
    }
}

fn cleaned(subfolder: &str) -> Result<String, Mistake> {
    let mut parts = Vec::new();
    for part in subfolder.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    if subfolder.starts_with('/') {
        parts.retain(|part| *part != "..");
    }
    // Terraform lets a single `..` pass. Such a subfolder is never found in the cache.
    match parts[..] {
        ["..", _, ..] => Err(Mistake::LeavesPackage),
        _ => Ok(parts.join("/")),
    }
}

impl Package {
    fn by_method(method: &str, url: String, query: Vec<(String, String)>) -> Self {
        let parameter = |wanted: &str| {
            let found = query.iter().find(|(name, value)| name == wanted && !value.is_empty());
            found.map(|(_, value)| value.clone())
        };
        let service = match method {
            "git" => {
                return Self::Git { url, revision: parameter("ref"), ssh_key: parameter("sshkey") };
            }
            "http" | "https" => return Self::Web { url, query },
            "s3" => Service::S3,
            "gcs" => Service::Gcs,
            "hg" => Service::Mercurial,
            "oci" => Service::Oci,
            "file" => Service::AbsolutePath,
            _ => Service::Unknown,
        };
        Self::Other { service, url, query }
    }

    /// A text that is the same for the same content. It may hold a secret, so it is only hashed.
    pub(super) fn identity(&self) -> String {
        match self {
            Self::Registry { host, path } => {
                let host = host.as_ref().filter(|host| !host.is_default_registry());
                format!("registry {} {path}", host.map_or("", Host::as_str))
            }
            Self::Git { url, revision, .. } => {
                format!("git {url} {}", revision.as_deref().unwrap_or(""))
            }
            Self::Web { url, query } | Self::Other { url, query, .. } => {
                let query =
                    form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
                format!("url {url} {query}")
            }
        }
    }
}

impl fmt::Display for Package {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Registry { host: Some(host), path } => write!(f, "{host}/{path}"),
            Self::Registry { host: None, path } => f.write_str(path),
            Self::Git { url, revision: Some(revision), .. } => {
                write!(f, "{}?ref={revision}", without_login(url))
            }
            Self::Git { url, .. } | Self::Web { url, .. } | Self::Other { url, .. } => {
                f.write_str(&without_login(url))
            }
        }
    }
}

/// The user name goes too, since a token is often written in its place.
fn without_login(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.into() };
    let authority = rest.split('/').next().unwrap_or(rest);
    format!("{scheme}://{}", &rest[authority.rfind('@').map_or(0, |at| at + 1)..])
}

impl ModuleRequest {
    /// `None` if `version` is no valid constraint.
    pub fn constraints(&self) -> Option<Constraints> {
        self.version
            .as_deref()
            .map_or(Some(Constraints::default()), |text| Constraints::parse_core(text).ok())
    }

    /// The version that `init` would choose. It takes a prerelease only by its exact number.
    pub fn choose<'v>(
        &self,
        offered: impl IntoIterator<Item = &'v Version>,
    ) -> Option<&'v Version> {
        let constraints = self.constraints()?;
        let is_allowed = |version: &&Version| {
            constraints.allows(version) && (!version.is_prerelease() || self.is_exact())
        };
        offered.into_iter().filter(is_allowed).max()
    }

    /// Whether `version` allows one version only.
    pub fn is_exact(&self) -> bool {
        self.constraints().is_some_and(|constraints| constraints.pinned().is_some())
    }
}

impl fmt::Display for ModuleRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.package.fmt(f)?;
        self.version.iter().try_for_each(|version| write!(f, " {version}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(source: &str) -> RemoteSource {
        RemoteSource::parse(source).unwrap()
    }

    #[test]
    fn accepts_what_terraform_accepts() {
        let groups = [
            (Ok(true), "a/b/c a/b/c//x example.invalid/a_1/b-2/c"),
            (
                Ok(false),
                "github.com/a/b github.com/a/b/c git@example.invalid:a/b.git \
                 git::git@example.invalid:a/b.git example.invalid:a/b.git foo://example.invalid/a \
                 example.com:x/team/net/aws b.s3.amazonaws.com/x git::https://[::1]:22/a.git \
                 git::https://u:p@example.invalid:8443/a.git git::ssh://git@example.invalid:/a.git",
            ),
            (
                Err(Mistake::NoKnownForm),
                "-bad-.example/team/net/aws bad_host.example/a/b/c localhost/a/b/c a/b/AWS a/b/c-d \
                 _a/b/c a/b/c/d/e a/b/c?ref=1 example.com/a/b git::example.invalid/a.git git::./x \
                 modules/x.y . .. s3::bucket ~/x xn--bcher-kva.example/a/b/c",
            ),
            (Err(Mistake::Port), "git::ssh://git@example.invalid:team/repo.git?ref=v1"),
            (Err(Mistake::Escape), "git::https://example.invalid/a%zz.git"),
            (Err(Mistake::NoRepository), "github.com/a"),
            (Err(Mistake::LeavesPackage), "a/b/c//../.. git::https://example.invalid/a.git//../x"),
        ];
        for (is_registry, sources) in groups {
            for source in sources.split(' ') {
                let found = RemoteSource::parse(source);
                let found = found.map(|found| matches!(found.package, Package::Registry { .. }));
                assert_eq!(found, is_registry, "{source}");
            }
        }
    }

    #[test]
    fn a_source_equals_the_form_that_terraform_records() {
        let pairs = [
            (
                "git@h.example:o/r.git?ref=v1&depth=1",
                "git::ssh://git@h.example/o/r.git?depth=1&ref=v1",
            ),
            ("a/b/c//modules/a/", "registry.terraform.io/a/b/c//modules/a"),
            ("a/b/c", "registry.opentofu.org/a/b/c"),
            ("git::https://h.example/r.git//?ref=v1", "git::https://h.example/r.git?ref=v1"),
            ("git@h.example:r.git?ref=vpc@1.0", "git::ssh://git@h.example/r.git?ref=vpc%401.0"),
            ("github.com/o/r/a//./b?ref=x/y", "git::https://github.com/o/r.git//a/b?ref=x/y"),
            ("git::HTTPS://h.example/r.git?ref=v2&ref=v1", "git::https://h.example/r.git?ref=v2"),
            ("https://h.example/m.zip#part", "https://h.example/m.zip"),
            ("bitbucket.org/o/r", "git::https://bitbucket.org/o/r.git"),
            ("git::/srv/r.git", "git::file:///srv/r.git"),
            ("b.s3.amazonaws.com/x", "s3::https://b.s3.amazonaws.com/x"),
        ];
        for (written, recorded) in pairs {
            assert!(parsed(written).is_same(&parsed(recorded)), "{written}");
        }
        assert!(!parsed("github.com/o/r?ref=v1").is_same(&parsed("github.com/o/r?ref=v2")));
        assert!(!parsed("a/b/c//x").is_same(&parsed("a/b/c//y")));
        assert!(!parsed("a/b/c").is_same(&parsed("h.example/a/b/c")));
    }

    #[test]
    fn displays_no_secret() {
        let shown = |source| parsed(source).package.to_string();
        assert_eq!(
            shown("git::https://token@h.example/r.git?ref=v1&sshkey=abc"),
            "https://h.example/r.git?ref=v1"
        );
        assert_eq!(shown("https://u:p@h.example/a.zip?signature=1"), "https://h.example/a.zip");
    }

    #[test]
    fn chooses_a_prerelease_only_by_its_number() {
        let offered = ["1.0.0", "1.2.0", "2.0.0-rc1"].map(|text| text.parse().unwrap());
        let chosen = |version: Option<&str>| {
            let request = ModuleRequest {
                package: parsed("a/b/c").package,
                version: version.map(Into::into),
            };
            request.choose(&offered).map(Version::to_string)
        };
        assert_eq!(chosen(None).as_deref(), Some("1.2.0"));
        assert_eq!(chosen(Some("~> 1.0.0")).as_deref(), Some("1.0.0"));
        assert_eq!(chosen(Some("2.0.0-rc1")).as_deref(), Some("2.0.0-rc1"));
        assert_eq!(chosen(Some(">= 2.0.0-rc1")), None);
    }
}
