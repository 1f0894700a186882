//! Addresses on the network.

use std::fmt;
use std::net::IpAddr;

use oxiri::Iri;
use tfhint_providers::Host;

/// An `https` URL, or an `http` one of this machine. It displays without its query, which may be
/// a signature that grants access.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Url {
    iri: Iri<String>,
    host: String,
    port: u16,
}

impl Url {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        Self::new(
            Iri::parse(text.to_owned()).map_err(|error| format!("a URL is malformed: {error}"))?,
        )
    }

    pub(super) fn of_host(host: &Host) -> Result<Self, String> {
        Self::parse(&format!("https://{}/", ascii_host(host)))
    }

    fn new(iri: Iri<String>) -> Result<Self, String> {
        let authority = iri.authority().and_then(|text| text.parse::<http::uri::Authority>().ok());
        let authority = authority.ok_or("a URL has no valid host")?;
        let is_secure = iri.scheme().eq_ignore_ascii_case("https");
        let port = authority.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
        let url = Self { host: authority.host().to_ascii_lowercase(), port, iri };
        if is_secure || url.iri.scheme() == "http" && url.is_loopback() {
            return Ok(url);
        }
        Err(format!("{url} is not an https URL"))
    }

    pub(super) fn join(&self, reference: &str) -> Result<Self, String> {
        let reference = oxiri::IriRef::parse(reference)
            .map_err(|error| format!("a URL is malformed: {error}"))?;
        Self::new(self.iri.resolve(&reference).map_err(|error| error.to_string())?)
    }

    /// With a final slash, so that joining adds to the path.
    pub(super) fn as_folder(&self) -> Result<Self, String> {
        self.join(&format!("{}/", self.iri.path().trim_end_matches('/')))
    }

    pub(super) fn as_str(&self) -> &str {
        self.iri.as_str()
    }

    pub(super) fn host(&self) -> &str {
        &self.host
    }

    /// The host, and the port unless it is that of https.
    pub(super) fn authority(&self) -> String {
        if self.port == 443 { self.host.clone() } else { format!("{}:{}", self.host, self.port) }
    }

    pub(super) fn has_origin_of(&self, other: &Self) -> bool {
        (self.iri.scheme(), &self.host, self.port) == (other.iri.scheme(), &other.host, other.port)
    }

    pub(super) fn is_loopback(&self) -> bool {
        let address = self.host.trim_matches(['[', ']']).parse::<IpAddr>();
        self.host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let authority =
            self.iri.authority().and_then(|text| text.rsplit('@').next()).unwrap_or_default();
        write!(f, "{}://{authority}{}", self.iri.scheme(), self.iri.path())
    }
}

/// A host as DNS spells it.
pub(super) fn ascii_host(host: &Host) -> String {
    let (name, port) =
        host.as_str().split_at(host.as_str().find(':').unwrap_or(host.as_str().len()));
    let encode = |label: &str| match punycode::encode(label) {
        Ok(encoded) if !label.is_ascii() => format!("xn--{encoded}"),
        _ => label.to_owned(),
    };
    name.split('.').map(encode).collect::<Vec<_>>().join(".") + port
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
