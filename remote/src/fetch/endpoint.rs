//! Where a registry or a mirror is, and the login for it.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

use super::error::FetchError;
use super::url::Url;
use super::web::{Login, Pointer, Web};

#[derive(Clone)]
pub(super) struct Endpoint {
    /// Its origin is the base of all paths, and ends in a slash.
    pub(super) login: Login,
    /// The host that the user knows, and has the token for. A registry may be on another.
    pub(super) host: String,
}

impl Endpoint {
    pub(super) fn at(login: Login) -> Self {
        Self { host: login.origin.authority(), login }
    }

    /// Asks a host where a service such as `modules.v1` is, unless the CLI configuration has said so
    /// in `configured`. `None` if the host has no such service.
    pub(super) fn discover(
        web: &Web<'_>,
        login: Login,
        service: &str,
        configured: Option<&String>,
    ) -> Result<Option<Self>, FetchError> {
        let discovery = join(&login.origin, ".well-known/terraform.json")?;
        let found = match configured {
            Some(location) => Some((location.clone(), discovery)),
            None => web
                .json::<BTreeMap<String, serde_json::Value>>(&discovery, &login)?
                .and_then(|(all, from)| Some((all.get(service)?.as_str()?.to_owned(), from))),
        };
        let Some((location, from)) = found else { return Ok(None) };
        let origin = join(&from, &location)?
            .as_folder()
            .map_err(|reason| FetchError::bad_answer(&from, reason))?;
        // As in Terraform, the host's token goes to wherever the host says that the service is.
        Ok(Some(Self { host: login.origin.authority(), login: Login { origin, ..login } }))
    }

    pub(super) fn json<T: DeserializeOwned>(
        &self,
        web: &Web<'_>,
        path: &str,
    ) -> Result<Option<(T, Url)>, FetchError> {
        web.json(&self.url(path)?, &self.login).map_err(|error| self.naming_host(error))
    }

    pub(super) fn pointer(&self, web: &Web<'_>, path: &str) -> Result<Option<Pointer>, FetchError> {
        web.pointer(&self.url(path)?, &self.login).map_err(|error| self.naming_host(error))
    }

    fn url(&self, path: &str) -> Result<Url, FetchError> {
        join(&self.login.origin, &format!("./{path}"))
    }

    /// A refusal names the host to log in to.
    fn naming_host(&self, error: FetchError) -> FetchError {
        match error {
            FetchError::LoginRefused { host, had_token }
                if host == self.login.origin.authority() =>
            {
                FetchError::LoginRefused { host: self.host.clone(), had_token }
            }
            other => other,
        }
    }
}

/// For a reference that the server at `base` gave.
pub(super) fn join(base: &Url, reference: &str) -> Result<Url, FetchError> {
    base.join(reference).map_err(|reason| FetchError::bad_answer(base, reason))
}
