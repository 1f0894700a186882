//! Provider source addresses, such as `registry.terraform.io/hashicorp/aws`.

use std::fmt;
use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

const TERRAFORM_REGISTRY: &str = "registry.terraform.io";
const TOFU_REGISTRY: &str = "registry.opentofu.org";
const BUILT_IN_HOST: &str = "terraform.io";
const BUILT_IN_NAMESPACE: &str = "builtin";
const DEFAULT_NAMESPACE: &str = "hashicorp";
/// What Terraform 0.12 recorded for a provider without a namespace.
const LEGACY_NAMESPACE: &str = "-";

/// Says what is wrong with an address, as a sentence without its full stop.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct AddressError(String);

/// A host name with its port, in lower case and without the default port.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Host(Box<str>);

impl Host {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The registry of a source that names none.
    pub fn default_registry(is_tofu: bool) -> Self {
        Self(if is_tofu { TOFU_REGISTRY } else { TERRAFORM_REGISTRY }.into())
    }

    /// Whether it is the default registry of Terraform or of OpenTofu.
    pub fn is_default_registry(&self) -> bool {
        [TERRAFORM_REGISTRY, TOFU_REGISTRY].contains(&self.as_str())
    }
}

impl FromStr for Host {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let invalid = |why| AddressError(format!("`{text}` is not a host name: {why}"));
        let (name, port) = text.split_once(':').unwrap_or((text, "443"));
        let port: u16 = port.parse().map_err(|_| invalid("a port is a number up to 65535"))?;
        let name = fold(name);
        for label in name.strip_suffix('.').unwrap_or(&name).split('.') {
            if label.starts_with("xn--") {
                return Err(invalid("write it in Unicode rather than in Punycode"));
            }
            if !is_label(label) || label.get(2..4) == Some("--") {
                return Err(invalid(
                    "each part between dots may contain only letters, digits and inner dashes",
                ));
            }
        }
        Ok(Self(if port == 443 { name } else { format!("{name}:{port}") }.into()))
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Displays without the host where that is the Terraform registry; `{:#}` always shows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProviderAddress {
    host: Host,
    namespace: Box<str>,
    type_name: Box<str>,
}

impl ProviderAddress {
    fn new(host: &str, namespace: &str, type_name: &str) -> Self {
        Self { host: Host(host.into()), namespace: namespace.into(), type_name: type_name.into() }
    }

    /// `terraform.io/builtin/terraform`.
    pub fn built_in() -> Self {
        Self::new(BUILT_IN_HOST, BUILT_IN_NAMESPACE, "terraform")
    }

    /// The provider that a local name stands for when no `source` says otherwise.
    pub fn implied(local_name: &str) -> Result<Self, AddressError> {
        match part("provider name", local_name)?.as_str() {
            "terraform" => Ok(Self::built_in()),
            name => Ok(Self::new(TERRAFORM_REGISTRY, DEFAULT_NAMESPACE, name)),
        }
    }

    pub fn host(&self) -> &Host {
        &self.host
    }

    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    pub fn is_built_in(&self) -> bool {
        self.host.as_str() == BUILT_IN_HOST && self.namespace() == BUILT_IN_NAMESPACE
    }

    /// What the same `source` means to OpenTofu, whose default registry is another.
    pub fn in_tofu_registry(&self) -> Option<Self> {
        (self.host.as_str() == TERRAFORM_REGISTRY)
            .then(|| Self::new(TOFU_REGISTRY, &self.namespace, &self.type_name))
    }

    /// This address, then the same provider in the other default registry, if it is in one of the
    /// two.
    pub fn and_namesake(&self) -> impl Iterator<Item = Self> {
        let other =
            if self.host.as_str() == TOFU_REGISTRY { TERRAFORM_REGISTRY } else { TOFU_REGISTRY };
        let namesake = self
            .host
            .is_default_registry()
            .then(|| Self::new(other, &self.namespace, &self.type_name));
        std::iter::once(self.clone()).chain(namesake)
    }
}

impl FromStr for ProviderAddress {
    type Err = AddressError;

    /// Reads `[[host/]namespace/]type`.
    fn from_str(source: &str) -> Result<Self, AddressError> {
        let parts: Vec<&str> = source.split('/').collect();
        let (host, namespace, name) = match parts[..] {
            _ if parts.contains(&"") => return Err(malformed(source)),
            [name] => return Self::implied(name),
            [namespace, name] => (Host(TERRAFORM_REGISTRY.into()), namespace, name),
            [host, namespace, name] => (host.parse()?, namespace, name),
            _ => return Err(malformed(source)),
        };
        let name = part("provider type", name)?;
        if let Some(rest) = name.strip_prefix("terraform-") {
            let meant = rest.strip_prefix("provider-").unwrap_or(rest);
            return Err(AddressError(format!(
                "a provider type cannot start with `terraform-`; write `{meant}` for `{name}`"
            )));
        }
        let namespace = match namespace {
            LEGACY_NAMESPACE if host.as_str() == TERRAFORM_REGISTRY => namespace.into(),
            // A namespace may have `_` wherever it may have a letter, except at its start and end.
            _ if !namespace.starts_with('_')
                && !namespace.ends_with('_')
                && part("namespace", &namespace.replace('_', "a")).is_ok() =>
            {
                fold(namespace)
            }
            _ => part("namespace", namespace)?,
        };
        Ok(Self { host, namespace: namespace.into(), type_name: name.into() })
    }
}

impl fmt::Display for ProviderAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() || self.host.as_str() != TERRAFORM_REGISTRY {
            write!(f, "{}/", self.host)?;
        }
        write!(f, "{}/{}", self.namespace, self.type_name)
    }
}

fn malformed(source: &str) -> AddressError {
    AddressError(format!("`{source}` is neither `namespace/type` nor `host/namespace/type`"))
}

fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    }
}

fn is_label(label: &str) -> bool {
    let is_allowed = |c: char| {
        c.is_ascii_alphanumeric()
            || c == '-'
            || !(c.is_ascii() || c.is_whitespace() || c.is_control())
    };
    !label.is_empty()
        && !label.starts_with('-')
        && !label.ends_with('-')
        && label.chars().all(is_allowed)
}

fn part(what: &str, text: &str) -> Result<String, AddressError> {
    let folded = fold(text);
    if is_label(&folded) && !folded.contains("--") {
        return Ok(folded);
    }
    Err(AddressError(format!(
        "`{text}` is not a valid {what}: it may hold only letters, digits and single dashes between them"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normalises_as_terraform_does() {
        for (source, full) in [
            ("aws", "registry.terraform.io/hashicorp/aws"),
            ("HashiCorp/AWS", "registry.terraform.io/hashicorp/aws"),
            ("example.com:443/a/b", "example.com/a/b"),
            ("Example.COM:8080/a/b", "example.com:8080/a/b"),
            ("example.com./1a/2b", "example.com./1a/2b"),
            ("MÜNCHEN.de/a/u\u{308}", "münchen.de/a/ü"),
            ("example.com/My_Org/p", "example.com/my_org/p"),
            ("-/aws", "registry.terraform.io/-/aws"),
            ("terraform", "terraform.io/builtin/terraform"),
        ] {
            assert_eq!(format!("{:#}", source.parse::<ProviderAddress>().unwrap()), full);
        }
    }

    #[test]
    fn refuses_what_terraform_refuses() {
        let sources = "a/b/c/d a/-b a/b--c a/b_c a.b/c a//b a/terraform-x a/terraform-provider-x \
            xn--mnchen-3ya.de/a/b a_b.com/a/b a..com/a/b example.com:99999/a/b example.com:/a/b \
            example.com/-/b ab--c.com/a/b -a.com/a/b ?/aws ../a/b a/.. ./a/b a/b／c";
        for source in sources.split(' ').chain(["", "a/b "]) {
            assert!(source.parse::<ProviderAddress>().is_err(), "{source}");
        }
    }

    #[test]
    fn only_the_default_registry_differs_in_opentofu() {
        let in_tofu = |source: &str| source.parse::<ProviderAddress>().unwrap().in_tofu_registry();
        assert_eq!(in_tofu("a/b").unwrap().to_string(), "registry.opentofu.org/a/b");
        assert_eq!(in_tofu("example.com/a/b"), None);
    }
}
