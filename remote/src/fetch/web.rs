//! HTTP requests, with retries, redirects, proxies and tokens.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use http::Response;
use serde::de::DeserializeOwned;
use tfhint_providers::Environment;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::error::FetchError;
use super::netrc;
use super::url::Url;

const LARGEST_DOCUMENT: u64 = 32 << 20;
const MOST_REDIRECTS: usize = 10;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// A token, and the only origin that may see it.
#[derive(Clone)]
pub(super) struct Login {
    pub(super) origin: Url,
    pub(super) token: Option<String>,
}

pub(super) struct Pointer {
    /// The `X-Terraform-Get` header.
    pub(super) source: Option<String>,
    pub(super) body: Vec<u8>,
    /// After redirects.
    pub(super) url: Url,
}

enum Failure {
    /// A temporary failure to retry, after the pause that the server asked for, if any.
    Passing(FetchError, Option<Duration>),
    Final(FetchError),
}

pub(super) struct Web<'a> {
    agent: Agent,
    environment: &'a Environment,
}

impl<'a> Web<'a> {
    pub(super) fn new(environment: &'a Environment) -> Self {
        let (file, folder) = (environment.path("SSL_CERT_FILE"), environment.path("SSL_CERT_DIR"));
        let roots = match file {
            Some(file) => {
                rustls_native_certs::load_certs_from_paths(Some(&file), folder.as_deref())
            }
            None => rustls_native_certs::load_native_certs(),
        };
        let roots: Vec<_> =
            roots.certs.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
        #[allow(deprecated, reason = "the alternative, aws-lc, takes minutes to build")]
        let cryptography = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::new_with_certs(&roots))
            .unversioned_rustls_crypto_provider(Arc::new(cryptography));
        let seconds =
            environment.number("TF_REGISTRY_CLIENT_TIMEOUT").filter(|&seconds| seconds > 0);
        let patience = Some(Duration::from_secs(seconds.unwrap_or(15).into()));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("tfhint/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // Redirects are followed here, where it is known which host may see the token.
            .max_redirects(0)
            .timeout_resolve(patience)
            .timeout_connect(patience)
            .timeout_per_read(patience)
            .timeout_per_write(patience);
        Self { agent: config.build().into(), environment }
    }

    /// A document and the URL that it came from in the end; `None` if there is no such document.
    pub(super) fn json<T: DeserializeOwned>(
        &self,
        url: &Url,
        login: &Login,
    ) -> Result<Option<(T, Url)>, FetchError> {
        let Some((bytes, url)) = self.document(url, login)? else { return Ok(None) };
        let parsed =
            serde_json::from_slice(&bytes).map_err(|error| FetchError::bad_answer(&url, error))?;
        Ok(Some((parsed, url)))
    }

    pub(super) fn bytes(&self, url: &Url, login: &Login) -> Result<Vec<u8>, FetchError> {
        Ok(self.document(url, login)?.ok_or_else(|| not_found(url))?.0)
    }

    /// `progress` gets the bytes so far, and the total if it is known.
    pub(super) fn download(
        &self,
        url: &Url,
        login: &Login,
        target: &Path,
        largest: u64,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<(), FetchError> {
        let unwritable = |error| Failure::Final(FetchError::io("write", target, &error));
        let save = |response: Response<Body>, url: &Url| {
            let body = response.into_body();
            let mut file = File::create(target).map_err(unwritable)?;
            let (total, mut done, mut buffer) = (body.content_length(), 0, vec![0; 1 << 16]);
            let mut body = body.into_with_config().limit(largest).reader();
            loop {
                progress(done, total);
                let count = body.read(&mut buffer).map_err(|error| failure(url, error.into()))?;
                if count == 0 {
                    return Ok(());
                }
                file.write_all(&buffer[..count]).map_err(unwritable)?;
                done += count as u64;
            }
        };
        self.get(url, login, self.netrc(url).as_deref(), save)?.ok_or_else(|| not_found(url))
    }

    fn document(&self, url: &Url, login: &Login) -> Result<Option<(Vec<u8>, Url)>, FetchError> {
        Ok(self.pointer(url, login)?.map(|answer| (answer.body, answer.url)))
    }

    /// A document that may point to the source of a module.
    pub(super) fn pointer(&self, url: &Url, login: &Login) -> Result<Option<Pointer>, FetchError> {
        self.read(url, login, None)
    }

    /// As [`Web::pointer`], for a URL that is itself a module's source, and so may use `.netrc`.
    pub(super) fn page(&self, url: &Url, login: &Login) -> Result<Option<Pointer>, FetchError> {
        self.read(url, login, self.netrc(url).as_deref())
    }

    /// A login in the URL itself comes first.
    fn netrc(&self, url: &Url) -> Option<String> {
        netrc::authorization(url, self.environment).filter(|_| !url.has_login())
    }

    fn read(
        &self,
        url: &Url,
        login: &Login,
        netrc: Option<&str>,
    ) -> Result<Option<Pointer>, FetchError> {
        self.get(url, login, netrc, |response, url| {
            let source = response.headers().get("x-terraform-get");
            let source = source.and_then(|value| value.to_str().ok()).map(String::from);
            let body =
                response.into_body().into_with_config().limit(LARGEST_DOCUMENT).read_to_vec();
            Ok(Pointer {
                source,
                body: body.map_err(|error| failure(url, error))?,
                url: url.clone(),
            })
        })
    }

    /// `netrc` is an `Authorization` header for the origin of `url`, and outranks the token.
    fn get<T>(
        &self,
        url: &Url,
        login: &Login,
        netrc: Option<&str>,
        read: impl Fn(Response<Body>, &Url) -> Result<T, Failure>,
    ) -> Result<Option<T>, FetchError> {
        let mut retries = self.environment.number("TF_REGISTRY_DISCOVERY_RETRY").unwrap_or(2);
        let mut pause = FIRST_PAUSE;
        loop {
            match self
                .open(url, login, netrc)
                .and_then(|found| found.map(|(body, url)| read(body, &url)).transpose())
            {
                Ok(found) => return Ok(found),
                Err(Failure::Passing(_, asked)) if retries > 0 => {
                    std::thread::sleep(asked.unwrap_or(pause).min(LONGEST_PAUSE));
                    (retries, pause) = (retries - 1, pause.saturating_mul(2));
                }
                Err(Failure::Passing(error, _) | Failure::Final(error)) => return Err(error),
            }
        }
    }

    fn open(
        &self,
        first: &Url,
        login: &Login,
        netrc: Option<&str>,
    ) -> Result<Option<(Response<Body>, Url)>, Failure> {
        let mut url = first.clone();
        for _ in 0..=MOST_REDIRECTS {
            let proxy = proxy_for(&url, self.environment).map(parse_proxy).transpose();
            let proxy = proxy.map_err(|error| failure(&url, error))?;
            let mut request = self.agent.get(url.as_str()).config().proxy(proxy).build();
            let token = login.token.as_ref().filter(|_| url.has_origin_of(&login.origin));
            let netrc = netrc.filter(|_| url.has_origin_of(first));
            if let Some(netrc) = netrc {
                request = request.header("authorization", netrc);
            } else if let Some(token) = token {
                request = request.header("authorization", format!("Bearer {}", token.trim()));
            }
            let response = request.call().map_err(|error| failure(&url, error))?;
            let header = |name| response.headers().get(name).and_then(|value| value.to_str().ok());
            let unexpected = || FetchError::bad_answer(&url, response.status());
            match (response.status().as_u16(), header("location")) {
                (200 | 204, _) => return Ok(Some((response, url))),
                (404, _) => return Ok(None),
                (301..=303 | 307 | 308, Some(location)) => {
                    url = url
                        .join(location)
                        .map_err(|reason| Failure::Final(FetchError::bad_answer(&url, reason)))?;
                }
                (401 | 403, _) if netrc.is_some() => {
                    let reason = "it refused the login in .netrc";
                    return Err(Failure::Final(FetchError::bad_answer(&url, reason)));
                }
                (401 | 403, _) => {
                    let refusal = FetchError::LoginRefused {
                        host: url.authority(),
                        had_token: token.is_some(),
                    };
                    return Err(Failure::Final(refusal));
                }
                (408 | 429 | 500 | 502..=504, _) => {
                    let asked = header("retry-after").and_then(|seconds| seconds.parse().ok());
                    return Err(Failure::Passing(unexpected(), asked.map(Duration::from_secs)));
                }
                _ => return Err(Failure::Final(unexpected())),
            }
        }
        Err(Failure::Final(FetchError::bad_answer(first, "it redirects in a loop")))
    }
}

fn not_found(url: &Url) -> FetchError {
    FetchError::bad_answer(url, http::StatusCode::NOT_FOUND)
}

fn failure(url: &Url, error: ureq::Error) -> Failure {
    let unreachable = |reason| FetchError::Unreachable { host: url.authority(), reason };
    match error {
        // A refused TLS certificate arrives as this error, and a retry would not help.
        ureq::Error::Io(error) if error.kind() == io::ErrorKind::InvalidData => {
            Failure::Final(unreachable(error.to_string()))
        }
        ureq::Error::Io(error) => Failure::Passing(unreachable(error.to_string()), None),
        ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed => {
            Failure::Passing(unreachable(error.to_string()), None)
        }
        ureq::Error::BodyExceedsLimit(_) => {
            Failure::Final(FetchError::bad_answer(url, "it is too large"))
        }
        _ => Failure::Final(unreachable(error.to_string())),
    }
}

/// Terraform lets a SOCKS 5 proxy resolve host names, whichever of the two schemes names it.
fn parse_proxy(text: &str) -> Result<Proxy, ureq::Error> {
    Proxy::new(&text.strip_prefix("socks5:").map_or(text.into(), |rest| format!("socks5h:{rest}")))
}

/// As for Terraform, a name in `NO_PROXY` covers its subdomains, and this machine needs no proxy.
fn proxy_for<'a>(url: &Url, environment: &'a Environment) -> Option<&'a str> {
    let variable =
        |name: &str| environment.text(name).or_else(|| environment.text(&name.to_lowercase()));
    let covers = |entry: &str| {
        let domain =
            entry.trim().trim_start_matches(['*', '.']).trim_end_matches(":443").to_lowercase();
        let is_within = |host: &str| host == domain || host.ends_with(&format!(".{domain}"));
        entry.trim() == "*"
            || !domain.is_empty() && (is_within(url.host()) || is_within(&url.authority()))
    };
    let is_exempt =
        url.is_loopback() || variable("NO_PROXY").is_some_and(|list| list.split(',').any(covers));
    variable("HTTPS_PROXY").filter(|_| !is_exempt)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exempts_hosts_from_the_proxy() {
        let environment =
            [("https_proxy", "proxy"), ("NO_PROXY", "a.example, .b.example,,c.example:8443")]
                .into_iter()
                .collect();
        let is_proxied = |host| {
            proxy_for(&Url::parse(&format!("https://{host}/")).unwrap(), &environment).is_some()
        };
        assert_eq!(
            ["a.example", "x.a.example", "x.b.example", "c.example:8443", "localhost"]
                .map(is_proxied),
            [false; 5]
        );
        assert_eq!(["xa.example", "c.example"].map(is_proxied), [true; 2]);
    }
}
