//! Runs the rules that judge whole blocks, which are policies and `required-tags`. Unlike the
//! others, they run again on each instance of a plan.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_analyzer::{Inspected, Inspector, Interest, Report, Secrets};
use tfhint_config::terragrunt::Unit;
use tfhint_config::{Declaration, Diagnostic, Location, Role, Sources, mentions};
use tfhint_syntax::File;

use crate::options::value::OptionValue;
use crate::policy::Policy;
use crate::policy::judge::BROKEN_POLICY;
use crate::rules::required_tags;
use crate::settings::Settings;
use crate::settings::profile::Profile;

pub(crate) struct Inspection<'s> {
    sources: &'s Sources<'s>,
    settings: &'s Settings<'s>,
    /// Of the files for which any such rule is on.
    profiles: FxHashMap<&'s OsStr, Arc<Profile>>,
    /// Set before the analysis starts.
    pub(crate) secrets: OnceLock<Arc<Secrets>>,
    /// For each policy that has a mistake, the first block that showed it.
    mistakes: Mutex<BTreeMap<Location, (Diagnostic, Arc<File>)>>,
    undecided: Mutex<Undecided>,
}

/// Each file with the rules that could not tell for one of its blocks. A plan may tell.
pub(crate) type Undecided = FxHashSet<(Arc<Path>, &'static str)>;

impl<'s> Inspection<'s> {
    /// `None` if no such rule is on.
    pub(crate) fn new(sources: &'s Sources<'s>, settings: &'s Settings<'s>) -> Option<Self> {
        if !settings.may_judge_blocks(sources) {
            return None;
        }
        let is_installed = |path: &Path| path.iter().any(|name| name == ".terraform");
        let folders = sources.folders().iter().filter(|folder| match folder.role {
            Role::Checked => true,
            Role::Called => !is_installed(&folder.path),
            Role::Surrounding => false,
        });
        let paths =
            folders.flat_map(|folder| folder.configuration()).map(|source| &**source.file.path());
        let profiles =
            paths.map(|path| (path.as_os_str(), settings.profile(path, false))).collect();
        Some(Self {
            sources,
            settings,
            profiles,
            secrets: OnceLock::new(),
            mistakes: Mutex::default(),
            undecided: Mutex::default(),
        })
    }

    pub(crate) fn take_undecided(&self) -> Undecided {
        std::mem::take(&mut lock(&self.undecided))
    }

    pub(crate) fn add_mistakes(&self, report: &mut Report) {
        for (mut mistake, file) in std::mem::take(&mut *lock(&self.mistakes)).into_values() {
            report.secrets.conceal(&mut mistake);
            let place = |found: &Diagnostic| {
                (found.location.path.as_os_str().to_owned(), found.location.span)
            };
            let position =
                report.diagnostics.partition_point(|found| place(found) < place(&mistake));
            report.diagnostics.insert(position, mistake);
            report.settings_files.push(file);
        }
    }

    fn judge(
        &self,
        block: &Inspected<'_, '_>,
        profile: &Profile,
        unit: Option<&Unit>,
    ) -> Vec<Diagnostic> {
        let Some(secrets) = self.secrets.get() else { return Vec::new() };
        // The secrets of a generated file have no known places. With none known, all is withheld.
        let (unknown, file) = (Secrets::default(), block.declaration.block.file());
        let mut generated = unit.iter().flat_map(|it| &it.generated).flat_map(|it| &it.contents);
        let may_hold_secret = generated.any(|it| {
            it.file.path() == file.path()
                && (secrets.goes_into(&it.at) || mentions(file.text(), "sensitive"))
        });
        let secrets = if may_hold_secret { &unknown } else { &**secrets };
        let (mut findings, mut undecided) = (Vec::new(), Vec::new());
        for policy in
            profile.active_policies().filter(|policy| policy.applies_to(block.declaration))
        {
            let verdict = policy.judge(block, secrets);
            findings.extend(verdict.finding);
            if let Some(mut mistake) = verdict.mistake {
                // A generated file cannot be shown.
                for related in &mut mistake.related {
                    if let Some(unit) =
                        unit.filter(|_| self.sources.file(&related.location.path).is_none())
                    {
                        related.location = unit.at.clone();
                    }
                }
                self.note_mistake(policy, mistake, profile);
            }
            undecided.extend((!verdict.is_decided).then_some(policy.name));
        }
        match wanted_tags(profile, block.declaration) {
            [] => {}
            wanted => match required_tags::check(block, wanted) {
                Ok(finding) => findings.extend(finding),
                Err(required_tags::Unknown) => undecided.push(required_tags::NAME),
            },
        }
        if !undecided.is_empty() {
            let path = block.declaration.block.file().path();
            lock(&self.undecided).extend(undecided.into_iter().map(|name| (path.clone(), name)));
        }
        findings
    }

    fn note_mistake(&self, policy: &Policy, mut mistake: Diagnostic, profile: &Profile) {
        mistake.severity = profile.severity(BROKEN_POLICY).unwrap_or(mistake.severity);
        let order = |found: &Diagnostic| {
            (found.related.first().map(|at| at.location.clone()), found.location.span)
        };
        let mut mistakes = lock(&self.mistakes);
        let is_first = mistakes
            .get(&policy.location)
            .is_none_or(|(earlier, _)| order(&mistake) < order(earlier));
        if is_first && !profile.hides_broken_policies {
            mistakes.insert(policy.location.clone(), (mistake, policy.file.clone()));
        }
    }

    fn profile(&self, declaration: &Declaration<'_>) -> Option<&Profile> {
        self.profiles.get(declaration.block.file().path().as_os_str()).map(Arc::as_ref)
    }
}

fn wanted_tags<'p>(profile: &'p Profile, declaration: &Declaration<'_>) -> &'p [String] {
    let option = |name: &str| match profile.option(required_tags::NAME, name)? {
        OptionValue::Texts(texts) => Some(&texts[..]),
        _ => None,
    };
    let wanted = required_tags::wanted(declaration, option);
    if wanted.is_empty() || profile.rules.contains(required_tags::NAME) { wanted } else { &[] }
}

fn interest_under(profile: &Profile, declaration: &Declaration<'_>) -> Interest {
    let in_default_tags = !wanted_tags(profile, declaration).is_empty();
    let in_values =
        in_default_tags || profile.active_policies().any(|policy| policy.applies_to(declaration));
    Interest { in_values, in_default_tags, is_particular_to_unit: false }
}

impl Inspector for Inspection<'_> {
    fn interest(&self, declaration: &Declaration<'_>) -> Interest {
        self.profile(declaration).map(|it| interest_under(it, declaration)).unwrap_or_default()
    }

    fn inspect(&self, block: &Inspected<'_, '_>) -> Vec<Diagnostic> {
        self.profile(block.declaration).map(|it| self.judge(block, it, None)).unwrap_or_default()
    }

    fn for_unit<'u>(&'u self, unit: &'u Unit) -> Box<dyn Inspector + 'u> {
        Box::new(InUnit { inspection: self, unit, profiles: Mutex::default() })
    }
}

/// The inspection of what one Terragrunt unit runs.
struct InUnit<'u> {
    inspection: &'u Inspection<'u>,
    unit: &'u Unit,
    profiles: Mutex<FxHashMap<Arc<Path>, Option<Arc<Profile>>>>,
}

impl InUnit<'_> {
    /// `None` if the unit changes nothing for the declaration's file.
    fn own_profile(&self, declaration: &Declaration<'_>) -> Option<Arc<Profile>> {
        let (Inspection { sources, settings, profiles, .. }, unit) = (self.inspection, self.unit);
        let path = declaration.block.file().path();
        let find = || {
            let is_downloaded = sources.is_downloaded(path);
            if is_downloaded && !sources.is_downloaded(unit.module_folder()?) {
                return None;
            }
            // The settings files of a downloaded module are a stranger's.
            let place = if is_downloaded { &unit.file } else { path };
            let is_new = is_downloaded || !profiles.contains_key(path.as_os_str());
            let plain = || is_new.then(|| settings.profile(place, false));
            settings.profile_in_unit(place, unit).or_else(plain)
        };
        lock(&self.profiles).entry(path.clone()).or_insert_with(find).clone()
    }
}

impl Inspector for InUnit<'_> {
    fn interest(&self, declaration: &Declaration<'_>) -> Interest {
        let Some(profile) = self.own_profile(declaration) else {
            return self.inspection.interest(declaration);
        };
        let interest = interest_under(&profile, declaration);
        Interest { is_particular_to_unit: interest.in_values, ..interest }
    }

    fn inspect(&self, block: &Inspected<'_, '_>) -> Vec<Diagnostic> {
        match self.own_profile(block.declaration) {
            Some(profile) => self.inspection.judge(block, &profile, Some(self.unit)),
            None => self.inspection.inspect(block),
        }
    }

    fn for_unit<'u>(&'u self, unit: &'u Unit) -> Box<dyn Inspector + 'u> {
        self.inspection.for_unit(unit)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
