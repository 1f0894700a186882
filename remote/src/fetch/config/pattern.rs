//! The `include` and `exclude` patterns of `provider_installation`.

use tfhint_providers::{Host, ProviderAddress};

const ANY: &str = "*";

enum HostPattern {
    Any,
    DefaultRegistry,
    Exactly(Host),
}

pub(super) struct Pattern {
    host: HostPattern,
    namespace: String,
    type_name: String,
}

impl Pattern {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (host, namespace, type_name) = match text.split('/').collect::<Vec<_>>()[..] {
            [namespace, name] => (HostPattern::DefaultRegistry, namespace, name),
            [ANY, namespace, name] => (HostPattern::Any, namespace, name),
            [host, namespace, name] => (
                HostPattern::Exactly(host.parse::<Host>().map_err(|error| error.to_string())?),
                namespace,
                name,
            ),
            _ => {
                return Err(format!(
                    "`{text}` is not a pattern such as `example.com/*/*` or `hashicorp/*`"
                ));
            }
        };
        Ok(Self { host, namespace: namespace.to_lowercase(), type_name: type_name.to_lowercase() })
    }

    pub(super) fn matches(&self, address: &ProviderAddress) -> bool {
        let host_matches = match &self.host {
            HostPattern::Any => true,
            HostPattern::DefaultRegistry => address.host().is_default_registry(),
            HostPattern::Exactly(host) => host == address.host(),
        };
        let matches = |pattern: &str, part| pattern == ANY || pattern == part;
        host_matches
            && matches(&self.namespace, address.namespace())
            && matches(&self.type_name, address.type_name())
    }
}
