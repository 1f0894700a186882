//! Addresses on the network.

use std::fmt;

use tfhint_providers::Host;
use url::Position;

/// An `https` URL, or an `http` one of this machine. It displays without its query, which may be
/// a signature that grants access.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Url(url::Url);

impl Url {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        Self::checked(url::Url::parse(text))
    }

    pub(super) fn of_host(host: &Host) -> Result<Self, String> {
        Self::parse(&format!("https://{host}/"))
    }

    fn checked(parsed: Result<url::Url, url::ParseError>) -> Result<Self, String> {
        let url = Self(parsed.map_err(|error| format!("a URL is malformed: {error}"))?);
        match url.0.scheme() {
            "https" => Ok(url),
            "http" if url.is_loopback() => Ok(url),
            _ => Err(format!("{url} is not an https URL")),
        }
    }

    pub(super) fn join(&self, reference: &str) -> Result<Self, String> {
        Self::checked(self.0.join(reference))
    }

    /// With a final slash, so that joining adds to the path.
    pub(super) fn as_folder(&self) -> Result<Self, String> {
        self.join(&format!("{}/", self.0.path().trim_end_matches('/')))
    }

    pub(super) fn as_str(&self) -> &str {
        self.0.as_str()
    }

    pub(super) fn host(&self) -> &str {
        self.0.host_str().unwrap_or_default()
    }

    /// The host, and the port unless it is the usual one.
    pub(super) fn authority(&self) -> String {
        self.0[Position::BeforeHost..Position::AfterPort].to_owned()
    }

    pub(super) fn has_login(&self) -> bool {
        !self.0.username().is_empty() || self.0.password().is_some()
    }

    pub(super) fn has_origin_of(&self, other: &Self) -> bool {
        self.0.origin() == other.0.origin()
    }

    pub(super) fn is_loopback(&self) -> bool {
        self.0.host().is_some_and(|host| match host {
            url::Host::Domain(name) => name == "localhost",
            url::Host::Ipv4(address) => address.is_loopback(),
            url::Host::Ipv6(address) => address.is_loopback(),
        })
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", self.0.scheme(), &self.0[Position::BeforeHost..Position::AfterPath])
    }
}

/// A host as DNS spells it.
pub(super) fn ascii_host(host: &Host) -> String {
    Url::of_host(host).map_or_else(|_| host.to_string(), |url| url.authority())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allows_plain_http_only_on_this_machine() {
        let base = Url::parse("https://a.example/v1/x").unwrap();
        assert_eq!(
            base.as_folder().unwrap().join("../y?z").unwrap().as_str(),
            "https://a.example/v1/y?z"
        );
        assert!(base.join("http://[::1]:8080/").is_ok());
        for refused in [
            "http://a.example/",
            "http://localhost@a.example/",
            "file:///etc/passwd",
            "ftp://localhost/",
        ] {
            assert!(base.join(refused).is_err(), "{refused}");
        }
    }

    #[test]
    fn displays_no_secret() {
        let url = Url::parse("https://user:password@a.example/p.zip?signature=1").unwrap();
        assert_eq!(url.to_string(), "https://a.example/p.zip");
    }
}
