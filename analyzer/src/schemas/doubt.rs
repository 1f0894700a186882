//! Findings that hold only under a provider version that was assumed or is previewed. They are the
//! ones that go away when the module is checked again without that provider's schema.

use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;
use tfhint_config::names::MISSING_ARGUMENT;
use tfhint_config::{Diagnostic, Module, Severity};

use super::supply::Certainty;
use super::{Chosen, ModuleSchemas, TreeSchemas};

impl<'a> TreeSchemas<'a> {
    /// Adds to each such finding the provider version that it depends on, and makes it a warning if
    /// that version is only assumed. `recheck` repeats the check of `modules` that gave the
    /// findings.
    pub(crate) fn qualify<'p>(
        &'p self,
        modules: impl IntoIterator<Item = &'p Module<'a>>,
        findings: &mut [Diagnostic],
        recheck: impl Fn() -> Vec<Diagnostic>,
    ) {
        if findings.is_empty() {
            return;
        }
        let all = modules.into_iter().flat_map(|module| self.of(module).found.values());
        let mut doubtful: Vec<_> =
            all.filter(|chosen| chosen.choice.certainty != Certainty::Certain).collect();
        doubtful.sort_by_key(|chosen| &chosen.choice.key);
        let mut unexplained: Vec<_> = findings.iter_mut().collect();
        for group in doubtful.chunk_by(|a, b| a.choice.key == b.choice.key) {
            let Some((key, certainty)) = group
                .first()
                .and_then(|first| Some((first.choice.key.as_ref()?, first.choice.certainty)))
            else {
                continue;
            };
            let remaining = without(group, &recheck);
            let remaining: FxHashSet<_> =
                remaining.iter().map(|found| (&found.location, found.rule)).collect();
            for found in unexplained
                .extract_if(.., |found| !remaining.contains(&(&found.location, found.rule)))
            {
                if certainty == Certainty::Assumed {
                    found.severity = found.severity.min(Severity::Warning);
                }
                let note = certainty.note(key).unwrap_or_default();
                found.detail = format!("{} {note}", found.detail).trim_start().to_owned();
            }
        }
    }

    /// Some providers call a setting required only while no environment variable gives it, and
    /// tfhint asks for schemas with an empty environment.
    pub(crate) fn excuse_settings_from_environment(
        &self,
        module: &Module<'a>,
        findings: &mut Vec<Diagnostic>,
    ) {
        let schemas: &ModuleSchemas<'a> = self.of(module);
        for provider in module.all("provider") {
            let chosen = provider
                .name()
                .and_then(|name| schemas.found.get(name.text()))
                .filter(|chosen| chosen.choice.key.is_some());
            let settings = chosen
                .and_then(|chosen| chosen.choice.schema.configuration())
                .into_iter()
                .flat_map(|block| &block.attributes);
            for (name, _) in
                settings.filter(|(name, setting)| setting.required && self.supply.may_set(name))
            {
                let is_about_it = |found: &Diagnostic| {
                    found.location == provider.location()
                        && found.summary.ends_with(&format!("`{name}`"))
                };
                findings.retain(|found| found.rule != MISSING_ARGUMENT || !is_about_it(found));
            }
        }
    }
}

/// Runs `work` with `schemas` hidden. The shared flag is safe because a module is checked once at
/// a time, after all the modules that it calls.
fn without<T>(schemas: &[&Chosen], work: impl FnOnce() -> T) -> T {
    let set_hidden = |is_hidden| {
        schemas.iter().for_each(|chosen| chosen.is_hidden.store(is_hidden, Ordering::Relaxed))
    };
    set_hidden(true);
    let result = work();
    set_hidden(false);
    result
}
