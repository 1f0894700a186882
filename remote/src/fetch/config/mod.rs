//! The user's Terraform or OpenTofu CLI configuration: where providers come from, and tokens.

mod credentials;
mod items;
mod pattern;
mod places;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{fs, io};

use tfhint_providers::{Environment, Host, ProviderAddress};

use super::Event;
use super::url::Url;
use credentials::Credentials;
use items::Item;
use pattern::Pattern;
use places::{files, has_only_tofu_files, implied_mirrors};

#[derive(Debug, thiserror::Error)]
#[error("the CLI configuration {} cannot be used: {reason}", path.display())]
pub struct ConfigError {
    path: PathBuf,
    reason: String,
}

pub(super) enum Source {
    Folder(PathBuf),
    Mirror(Url),
    /// The registry that a provider's address names.
    Origin,
}

struct Method {
    source: Source,
    include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

#[derive(Default)]
pub(super) struct CliConfig {
    pub(super) plugin_cache: Option<PathBuf>,
    pub(super) credentials: Credentials,
    /// `providers.v1` of `host` blocks, which stand in for service discovery.
    pub(super) registries: BTreeMap<Host, String>,
    /// Their `modules.v1`.
    pub(super) module_registries: BTreeMap<Host, String>,
    /// Whether these are OpenTofu's files, because they were asked for or the user has no others.
    pub(super) is_tofu: bool,
    /// `None` without a `provider_installation` block.
    methods: Option<Vec<Method>>,
    implied_mirrors: Vec<Source>,
}

impl CliConfig {
    pub(super) fn load(
        environment: &Environment,
        report: &dyn Fn(Event<'_>),
    ) -> Result<Self, ConfigError> {
        Self::read(environment, has_only_tofu_files(environment), report)
    }

    /// As [`CliConfig::load`], with OpenTofu's files and folders before Terraform's.
    pub(super) fn load_for_tofu(environment: &Environment) -> Result<Self, ConfigError> {
        Self::read(environment, true, &|_| {})
    }

    fn read(
        environment: &Environment,
        is_tofu: bool,
        report: &dyn Fn(Event<'_>),
    ) -> Result<Self, ConfigError> {
        let mut config = Self { is_tofu, ..Self::default() };
        for path in files(environment, is_tofu) {
            let read = match fs::read_to_string(&path) {
                Ok(text) => config.add(&text, environment),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    report(Event::NoConfiguration(&path));
                    Ok(())
                }
                Err(error) => Err(error.to_string()),
            };
            read.map_err(|reason| ConfigError { path, reason })?;
        }
        config.plugin_cache = environment.path("TF_PLUGIN_CACHE_DIR").or(config.plugin_cache);
        config.implied_mirrors =
            implied_mirrors(environment, is_tofu).into_iter().map(Source::Folder).collect();
        Ok(config)
    }

    /// Where a provider may come from, in order.
    pub(super) fn sources(&self, address: &ProviderAddress) -> Vec<&Source> {
        let Some(methods) = &self.methods else {
            // A provider that a local mirror has is never looked for in its registry.
            let own = format!("{address:#}");
            let has_it = |source: &Source| match source {
                Source::Folder(folder) => folder.join(&own).is_dir(),
                Source::Mirror(_) | Source::Origin => false,
            };
            let local: Vec<_> =
                self.implied_mirrors.iter().filter(|source| has_it(source)).collect();
            return if local.is_empty() { vec![&Source::Origin] } else { local };
        };
        let any = |patterns: &[Pattern]| patterns.iter().any(|pattern| pattern.matches(address));
        let applies = |method: &&Method| {
            (method.include.is_empty() || any(&method.include)) && !any(&method.exclude)
        };
        methods.iter().filter(applies).map(|method| &method.source).collect()
    }

    pub(super) fn has_explicit_sources(&self) -> bool {
        self.methods.is_some()
    }

    fn add(&mut self, text: &str, environment: &Environment) -> Result<(), String> {
        let file = Item::parse(text).map_err(|line| format!("line {line} has a syntax error"))?;
        for (name, item) in file.entries() {
            match name {
                "plugin_cache_dir" if self.plugin_cache.is_none() => {
                    self.plugin_cache = item.text().map(|path| expand(path, environment).into());
                }
                "provider_installation" => self.methods = Some(methods(item)?),
                "credentials" => self.credentials.add_tokens(item),
                "credentials_helper" => self.credentials.set_helper(item),
                "host" => {
                    self.registries.extend(services(item, "providers.v1"));
                    self.module_registries.extend(services(item, "modules.v1"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Where each of the `host` blocks says that a service is.
fn services(hosts: &Item, service: &str) -> Vec<(Host, String)> {
    let located = |(host, block): (&str, &Item)| {
        Some((host.parse().ok()?, block.get("services")?.get(service)?.text()?.into()))
    };
    hosts.entries().into_iter().filter_map(located).collect()
}

fn methods(installation: &Item) -> Result<Vec<Method>, String> {
    let mut methods = Vec::new();
    for (kind, blocks) in installation.entries() {
        for block in blocks.each() {
            let argument = |name| {
                block.get(name).and_then(Item::text).ok_or(format!("`{kind}` needs a `{name}`"))
            };
            let patterns = |name| -> Result<Vec<Pattern>, String> {
                let texts =
                    block.get(name).map_or(&[][..], Item::each).iter().filter_map(Item::text);
                texts.map(Pattern::parse).collect()
            };
            let source = match kind {
                "direct" => Source::Origin,
                "filesystem_mirror" => Source::Folder(argument("path")?.into()),
                "network_mirror" => Source::Mirror(Url::parse(argument("url")?)?.as_folder()?),
                // A development build has no version to file its schema under.
                "dev_overrides" | "oci_mirror" => continue,
                _ => return Err(format!("`{kind}` is not a way to install providers")),
            };
            methods.push(Method {
                source,
                include: patterns("include")?,
                exclude: patterns("exclude")?,
            });
        }
    }
    Ok(methods)
}

/// Replaces `$NAME` and `${NAME}`.
fn expand(text: &str, environment: &Environment) -> String {
    let mut pieces = text.split('$');
    let mut expanded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end =
            piece.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(piece.len());
        let braced = piece.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.unwrap_or(piece.split_at(end));
        expanded.extend([
            if name.is_empty() { "$" } else { environment.text(name).unwrap_or_default() },
            rest,
        ]);
    }
    expanded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn config(text: &str) -> Result<CliConfig, String> {
        let mut config = CliConfig::default();
        config.add(text, &[("HOME", "/home")].into_iter().collect()).map(|()| config)
    }

    #[test]
    fn a_source_serves_what_it_includes_and_does_not_exclude() {
        let native = r#"provider_installation {
            dev_overrides { "a/b" = "/build" }
            filesystem_mirror { path = "/m" include = ["A/*", "example.com/*/*"] exclude = ["a/no"] }
            direct { exclude = ["*/*/b"] }
        }"#;
        let json = r#"{"provider_installation": [
            {"filesystem_mirror": [{"path": "/m", "include": ["A/*", "example.com/*/*"], "exclude": ["a/no"]}]},
            {"direct": {"exclude": ["*/*/b"]}}]}"#;
        for text in [native, json] {
            let config = config(text).unwrap();
            let kinds = |source: &str| -> String {
                let sources = config.sources(&source.parse().unwrap());
                sources
                    .iter()
                    .map(|source| if matches!(source, Source::Origin) { 'O' } else { 'F' })
                    .collect()
            };
            let addresses = [
                "a/b",
                "a/c",
                "a/no",
                "other.com/a/b",
                "example.com/x/y",
                "registry.opentofu.org/a/b",
            ];
            assert_eq!(addresses.map(kinds), ["F", "FO", "O", "", "FO", "F"]);
        }
    }

    #[test]
    fn expands_variables_in_the_plugin_cache() {
        let config = config(r#"plugin_cache_dir = "$HOME/a${HOME}b$UNSET/$""#).unwrap();
        assert_eq!(config.plugin_cache.unwrap(), PathBuf::from("/home/a/homeb/$"));
    }

    #[test]
    fn explains_mistakes_without_quoting_tokens() {
        for (text, reason) in [
            ("credentials \"a.com\" {\n token = \"secret\n}", "line 2 has a syntax error"),
            (
                "provider_installation { filesystem_mirror {} }",
                "`filesystem_mirror` needs a `path`",
            ),
            ("provider_installation { ftp {} }", "`ftp` is not a way to install providers"),
        ] {
            assert_eq!(config(text).err().unwrap(), reason);
        }
    }
}
