//! Decides which modules of a tree are for 0.11. `upgrade`, `lint`, `fmt` and the editor share
//! this.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use tfhint_analyzer::{Options, Project};
use tfhint_config::{Failures, Preferences, Severity, Sources, names};

use super::{Verdict, by_itself, neighbours};
use crate::calls::FolderCalls;
use crate::module::{LegacyModule, Unreadable, linked_groups};
use crate::release::MinorRelease;
use crate::schemas::Layouts;
use crate::translate::{Age, Translation, translate};

/// The rules that warn of errors which Terraform reports only after `terraform validate`.
pub(crate) const LATE_ERRORS: [&str; 2] = ["fails-at-plan", "removed-function"];

/// What a decision is made from.
pub(crate) struct Evidence<'a> {
    pub(crate) sources: &'a Sources<'a>,
    /// One for each folder.
    pub(crate) modules: &'a [Result<LegacyModule<'a>, Unreadable>],
    pub(crate) layouts: &'a Layouts<'a>,
    pub(crate) options: &'a Options,
    pub(crate) preferences: &'a dyn Preferences,
    pub(crate) from: Option<MinorRelease>,
}

/// Folders are known by their index in the sources.
pub(crate) struct Decision<'a> {
    pub(crate) verdicts: Vec<Verdict>,
    /// For the modules that are or may be for 0.11.
    pub(crate) translations: Translations<'a>,
    pub(crate) calls: FolderCalls,
}

type Translations<'a> = BTreeMap<usize, Translation<'a>>;

impl<'a> Evidence<'a> {
    pub(crate) fn decide(&self, failures: &Failures) -> Decision<'a> {
        let folders = self.sources.folders();
        let own = |(folder, module)| by_itself(folder, module, self.from);
        let mut verdicts: Vec<_> = folders.iter().zip(self.modules).map(own).collect();
        let calls = FolderCalls::new(self.sources, self.modules);
        let mut translations = self.translate_open(&verdicts, failures);
        if verdicts.contains(&Verdict::Ambiguous) {
            let (mut dated, mut unmarked) = (BTreeSet::new(), Vec::new());
            for (&index, translation) in &translations {
                match translation.age {
                    _ if verdicts[index] != Verdict::Ambiguous => {}
                    Age::Obsolete => verdicts[index] = Verdict::Legacy,
                    Age::Dated => _ = dated.insert(index),
                    Age::Timeless => unmarked.push(index),
                }
            }
            dated.extend(self.improved_by_upgrade(unmarked, &translations));
            neighbours::settle(&mut verdicts, dated, folders, &calls);
            if translations.keys().any(|&index| verdicts[index] == Verdict::Current) {
                translations = self.translate_open(&verdicts, failures);
            }
        }
        Decision { verdicts, translations, calls }
    }

    fn translate_open(&self, verdicts: &[Verdict], failures: &Failures) -> Translations<'a> {
        let folders = self.sources.folders();
        let open = (self.modules.iter().enumerate())
            .filter(|(index, _)| matches!(verdicts[*index], Verdict::Legacy | Verdict::Ambiguous))
            .filter_map(|(index, module)| Some((index, module.as_ref().ok()?)));
        let translated = linked_groups(open).into_iter().filter_map(|group| {
            let first = &folders[*group.keys().next()?].path;
            failures.isolate(first, || translate(folders, &group, self.layouts))
        });
        translated.flatten().collect()
    }

    /// Those of `modules` that have errors today, and would have fewer once upgraded.
    fn improved_by_upgrade(
        &self,
        mut modules: Vec<usize>,
        translations: &Translations<'_>,
    ) -> Vec<usize> {
        let folders = self.sources.folders();
        // Name each module by one of its files, since naming its folder would include the
        // subfolders.
        let files = modules.iter().filter_map(|&index| folders[index].configuration().next());
        let paths: Vec<_> = files.map(|source| source.file.path().to_path_buf()).collect();
        let Ok(mut copy) = self.sources.for_paths(&paths, self.preferences) else {
            return Vec::new();
        };
        let before = self.count_errors(&copy);
        modules.retain(|&index| before.contains_key(&folders[index].path));
        if modules.is_empty() {
            return modules;
        }
        let files = modules.iter().flat_map(|index| &translations[index].files);
        let texts = files.map(|(source, text)| (source.real_path.clone(), text.clone().into()));
        copy.replace(&texts.collect());
        let after = self.count_errors(&copy);
        modules.retain(|&index| after.get(&folders[index].path) < before.get(&folders[index].path));
        modules
    }

    /// By folder.
    fn count_errors(&self, sources: &Sources<'_>) -> HashMap<PathBuf, usize> {
        let mut counts = HashMap::new();
        for found in
            Project::new(sources, &self.options.schemas).analyze(None, |_| Vec::new()).diagnostics
        {
            let is_refused = found.severity == Severity::Error
                || names::is_engine_error(found.rule)
                || LATE_ERRORS.contains(&found.rule);
            if let Some(folder) = found.location.path.parent().filter(|_| is_refused) {
                *counts.entry(folder.to_owned()).or_default() += 1;
            }
        }
        counts
    }
}
