//! What one settings file says.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::Gitignore;
use tfhint_config::Severity;
use tfhint_config::language::{Dialect, Release};

use super::policies::PolicySwitch;
use crate::options::value::RuleOptions;
use crate::policy::Policy;
use crate::selection::Selection;

#[derive(Default)]
pub(super) struct Layer {
    pub(super) section: Section,
    pub(super) overrides: Vec<(Patterns, Section)>,
    pub(super) exclude: Patterns,
    /// Whether settings files in the folders above are ignored.
    pub(super) is_root: bool,
    pub(super) is_from_tflint: bool,
    /// Whether a `.tflint.hcl` still applies, before this file.
    pub(super) uses_tflint: bool,
    pub(super) baseline: Option<PathBuf>,
}

impl Layer {
    pub(super) fn sections(&self) -> impl Iterator<Item = &Section> {
        std::iter::once(&self.section).chain(self.overrides.iter().map(|(_, section)| section))
    }

    pub(super) fn policies(&self) -> impl Iterator<Item = &Arc<Policy>> {
        self.sections().flat_map(|section| &section.policies)
    }

    pub(super) fn overrides_for<'l>(
        &'l self,
        path: &'l Path,
        is_folder: bool,
    ) -> impl Iterator<Item = &'l Section> {
        let matching =
            self.overrides.iter().filter(move |(patterns, _)| patterns.matches(path, is_folder));
        matching.map(|(_, section)| section)
    }
}

/// The top level of a file, or an `override` block.
#[derive(Default)]
pub(super) struct Section {
    /// Rules to switch on (`true`) or off, in order.
    pub(super) switches: Vec<(Selection, bool)>,
    pub(super) rules: Vec<RuleSection>,
    pub(super) policies: Vec<Arc<Policy>>,
    pub(super) policy_switches: Vec<PolicySwitch>,
    pub(super) policy_severities: Vec<(String, Severity)>,
    pub(super) dialect: Option<Dialect>,
    pub(super) target: Option<Release>,
    pub(super) variables_files: Option<Vec<PathBuf>>,
    pub(super) recipes: Option<Vec<PathBuf>>,
    pub(super) fails_on_unchecked: Option<bool>,
}

pub(super) struct RuleSection {
    pub(super) rules: Selection,
    pub(super) severity: Option<Severity>,
    pub(super) options: RuleOptions,
}

/// Patterns as in a `.gitignore` beside the settings file.
#[derive(Default)]
pub(super) struct Patterns(pub(super) Option<Gitignore>);

impl Patterns {
    pub(super) fn matches(&self, path: &Path, is_folder: bool) -> bool {
        self.0.as_ref().is_some_and(|patterns| {
            let Ok(relative) = path.strip_prefix(patterns.path()) else { return false };
            let matches = |path: &Path, is_folder| {
                patterns.matched_path_or_any_parents(path, is_folder).is_ignore()
            };
            // The pattern `examples/**` matches only a folder's contents, but here it covers the
            // folder too.
            let is_named = !relative.as_os_str().is_empty() && matches(relative, is_folder);
            is_named || is_folder && matches(&relative.join("\0"), false)
        })
    }
}
