//! Finds the module that `terraform.source` names.

use std::path::{Path, PathBuf};

use tfhint_config::names::INVALID_MODULE_SOURCE;
use tfhint_config::terragrunt::{Found, HOLE, UnitSource};
use tfhint_config::{CallSource, Location, Unfollowed};
use tfhint_values::Value;

use super::configuration::Configuration;
use super::reading::{Reading, resolved};

impl Reading<'_> {
    pub(super) fn module_source(&mut self, merged: &Configuration) -> UnitSource {
        let own = || UnitSource::Folder(self.site.home().to_owned());
        let Some(source) = &merged.source else {
            return if merged.is_open && !self.has_code() {
                UnitSource::Unknown { ending: None }
            } else {
                own()
            };
        };
        match source.value.as_str() {
            Some("") => own(),
            Some(text) => self.source(text, &source.at),
            None => self.one_of(&source.branches, &source.at),
        }
    }

    /// A condition often chooses between the module in the checkout and a release of it.
    fn one_of(&mut self, branches: &[Value], at: &Location) -> UnitSource {
        let earlier = self.findings.0.len();
        let texts = branches.iter().filter_map(Value::as_str);
        let mut local: Vec<_> = texts.map(|text| self.source(text, at)).collect();
        self.findings.0.truncate(earlier);
        local.retain(|source| matches!(source, UnitSource::Folder(_)));
        let Some(only) = local.pop().filter(|_| local.is_empty()) else {
            return UnitSource::Unknown { ending: None };
        };
        self.assumption = Some("the local module that one branch of `source` names".into());
        only
    }

    /// Also for the `source` of a stack's unit.
    pub(super) fn source(&mut self, text: &str, at: &Location) -> UnitSource {
        let (path, ending) = (text.split('?').next().unwrap_or(text), ending(text));
        let path = path.strip_prefix("file://").unwrap_or(path);
        if text.contains(HOLE) {
            return UnitSource::Unknown { ending };
        }
        // In a catalog, a path may be meant from where the file is written.
        let [folder, beside] = [&*self.site.folder, self.site.home()].map(|it| resolved(it, path));
        match (self.find(&folder), self.checkout.find(&beside)) {
            _ if is_remote(path) => UnitSource::Remote {
                call: as_module_call(text),
                ending,
                folder: Err(Unfollowed::NotSynced),
            },
            (Found::Folder(real), _) | (_, Found::Folder(real)) => UnitSource::Folder(real),
            (Found::Nothing, _) if !self.is_in_empty_folder(&folder) => {
                let detail = format!("There is no folder `{}`.", self.shown(&folder));
                let summary = "The source does not exist".to_owned();
                self.report_missing(INVALID_MODULE_SOURCE, at, summary, detail);
                UnitSource::Missing
            }
            _ => UnitSource::Unknown { ending },
        }
    }

    /// Git leaves an empty folder for a submodule that is not checked out.
    fn is_in_empty_folder(&self, path: &Path) -> bool {
        let nearest = path.ancestors().find_map(|folder| self.checkout.disk().list(folder).ok());
        nearest.is_some_and(|entries| entries.is_empty())
    }

    fn has_code(&self) -> bool {
        super::has_terraform_files(self.checkout, self.site.home())
    }
}

fn is_remote(source: &str) -> bool {
    let first = source.split('/').next().unwrap_or_default();
    !Path::new(source).is_absolute() && !first.starts_with('.') && first.contains([':', '.', '@'])
}

/// The source as a `module` block would write it. They differ only for a registry.
fn as_module_call(source: &str) -> CallSource {
    let Some(address) = source.strip_prefix("tfr://") else {
        return CallSource { source: source.into(), version: None, is_assumed: false };
    };
    let (address, query) = address.split_once('?').unwrap_or((address, ""));
    let version = query.split('&').find_map(|pair| pair.strip_prefix("version="));
    let source = address.trim_start_matches('/').into();
    CallSource { source, version: version.map(String::from), is_assumed: false }
}

/// The part of the module's path after `//`, or after the last hole.
fn ending(source: &str) -> Option<PathBuf> {
    let path = source.split('?').next().unwrap_or(source);
    let path = path.split_once("://").map_or(path, |(_, rest)| rest);
    let known = path.rsplit_once(HOLE).map(|(_, rest)| rest.split_once('/').map_or("", |it| it.1));
    let path = known.unwrap_or(path);
    let inner = path.rsplit_once("//").map_or(path, |(_, inner)| inner);
    let names = inner.split('/').filter(|name| !matches!(*name, "" | "." | ".."));
    let is_whole_repository = known.is_none() && inner == path && is_remote(source);
    let names = names.skip(if is_whole_repository { path.matches('/').count() } else { 0 });
    let ending: PathBuf = names.map(|name| name.trim_end_matches(".git")).collect();
    (!ending.as_os_str().is_empty()).then_some(ending)
}

#[test]
fn the_ending_of_a_source_is_what_names_the_module() {
    for (source, expected) in [
        ("git::https://example.com/infra.git//modules/app?ref=v1", Some("modules/app")),
        ("git@example.com:org/app.git?ref=v1", Some("app")),
        (&format!("{HOLE}/../modules//app"), Some("app")),
        (&format!("../modules/{HOLE}"), None),
    ] {
        assert_eq!(ending(source).as_deref(), expected.map(Path::new), "{source}");
    }
}

#[test]
fn a_registry_source_is_written_as_in_a_module_block() {
    for (source, address, version) in [
        ("tfr:///a/b/c//modules/d?version=1.2.0", "a/b/c//modules/d", Some("1.2.0")),
        ("tfr://example.com/a/b/c", "example.com/a/b/c", None),
    ] {
        let call = as_module_call(source);
        assert_eq!((&*call.source, call.version.as_deref()), (address, version));
    }
}
