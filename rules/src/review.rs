//! Applies the settings and the ignore comments to what was found, file by file.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_analyzer::{Project, Report};
use tfhint_config::language::Release;
use tfhint_config::names::{INVALID_VALUE, is_engine_error};
use tfhint_config::{
    Applicability, Diagnostic, Module, Role, Severity, SourceFile, Sources, repository_root,
};
use tfhint_syntax::File;

use crate::copies;
use crate::edits::has_comment;
use crate::inspection::Undecided;
use crate::registry::Rule;
use crate::releases::{FIRST_WITH_EXPRESSIONS, Floor};
use crate::rules::required_tags;
use crate::settings::Settings;
use crate::settings::profile::Profile;
use crate::suppression::{Suppressions, unused_suppression};

/// The findings in one file.
#[derive(Default)]
struct Group<'p, 'a> {
    found: Vec<Diagnostic>,
    /// The file's module, if `unused-suppression` is to check the file's ignore comments.
    judged_in: Option<&'p Module<'a>>,
}

pub(crate) fn review<'a>(
    project: &Project<'a>,
    settings: &Settings<'_>,
    mut comments: FxHashMap<&'a Path, Suppressions<'a>>,
    undecided: &Undecided,
    report: &mut Report,
) {
    let mut groups: BTreeMap<OsString, Group<'_, '_>> = BTreeMap::new();
    let lengths: Vec<_> = report
        .diagnostics
        .chunk_by(|a, b| a.location.path == b.location.path)
        .map(<[_]>::len)
        .collect();
    let mut rest = std::mem::take(&mut report.diagnostics).into_iter();
    for length in lengths {
        let found: Vec<_> = rest.by_ref().take(length).collect();
        groups.insert(
            found[0].location.path.as_os_str().to_owned(),
            Group { found, judged_in: None },
        );
    }
    let sound = project
        .modules()
        .par_iter()
        .filter(|module| module.folder.role == Role::Checked && module.is_complete());
    let commented = sound.flat_map_iter(|module| {
        let is_judged = |source: &&SourceFile| {
            !source.is_excluded && comments.contains_key(&**source.file.path())
        };
        module.folder.configuration().filter(is_judged).map(move |source| (source, module))
    });
    for (source, module) in commented.collect::<Vec<_>>() {
        groups.entry(source.file.path().as_os_str().to_owned()).or_default().judged_in =
            Some(module);
    }

    let of_units = settings.policy_names_of_units(project.sources());
    let has_plan = !report.plans.is_empty();
    let may_have_fix = |group: &Group<'_, '_>| {
        group.judged_in.is_some() || group.found.iter().any(|found| found.fix.is_some())
    };
    let with_fixes = groups.iter().filter(|(_, group)| may_have_fix(group));
    let paths: FxHashSet<_> = with_fixes.filter_map(|(path, _)| Path::new(path).parent()).collect();
    let folders = paths
        .into_par_iter()
        .filter_map(|path| project.sources().folder(path))
        .filter(|folder| folder.role == Role::Checked && settings.respects_versions());
    let floors: FxHashMap<_, _> =
        folders.map(|folder| (folder.path.as_path(), Floor::of(folder))).collect();
    let groups: Vec<_> =
        groups.into_iter().map(|group| (comments.remove(Path::new(&group.0)), group)).collect();
    let reviewed =
        groups.into_par_iter().map(|(comments, (path, Group { mut found, judged_in }))| {
            let (path, sources) = (Path::new(&path), project.sources());
            let Some(file) = sources.file(path) else { return found };
            let profile = settings.profile(path, false);
            // A plan also has findings in called modules, which are not under check themselves.
            let mut suppressions = comments.unwrap_or_else(|| Suppressions::of(file));
            found.retain_mut(|finding| {
                let in_unit = profile_in_units(finding, sources, settings);
                is_kept(finding, in_unit.as_ref().unwrap_or(&profile), &mut suppressions)
            });
            // A comment in a linked file may serve another of its modules.
            if let Some(module) = judged_in.filter(|_| {
                profile.rules.contains(unused_suppression::NAME) && !project.is_shared(file)
            }) {
                // A rule that is off has not run, so nothing is known of what it would find.
                let is_undecided = |name: &str| match profile.policies.find(name) {
                    Some((policy, is_on)) => {
                        !is_on || undecided.contains(&(file.path().clone(), policy.name))
                    }
                    None if name == required_tags::NAME => {
                        !profile.rules.contains(name)
                            || undecided.contains(&(file.path().clone(), required_tags::NAME))
                    }
                    None if name == "all" => {
                        of_units.iter().any(|it| profile.policies.find(it).is_none())
                    }
                    None if of_units.contains(name) => true,
                    None => name == INVALID_VALUE && !(has_plan && project.has_limits(module)),
                };
                let seen = unused_suppression::Seen {
                    is_undecided: &is_undecided,
                    policies: &profile.policies,
                    has_plan,
                    has_everything: project.is_fully_known(module),
                };
                let mut unused = unused_suppression::check(file, &suppressions, seen);
                unused.retain_mut(|finding| is_kept(finding, &profile, &mut suppressions));
                found.append(&mut unused);
                found.sort_by_key(|finding| finding.location.span);
            }
            let oldest =
                path.parent().and_then(|folder| floors.get(folder)?.oldest(profile.target));
            found.iter_mut().for_each(|finding| withhold_unfit_fix(finding, file, oldest));
            found
        });
    report.diagnostics = reviewed.collect::<Vec<_>>().into_iter().flatten().collect();
    copies::warn_once(project, settings, &mut report.diagnostics);
    add_policy_pages(project.sources(), settings, report);
    let mut checked = project.sources().folders().iter().filter(|it| it.role == Role::Checked);
    if checked.any(|folder| settings.profile(&folder.path, true).rules.contains(INVALID_VALUE)) {
        project.add_unlearned_limits(&mut report.unchecked);
    }
}

/// For what a policy or `required-tags` found in Terragrunt units, the settings of the unit that is
/// strictest about it.
fn profile_in_units(
    found: &Diagnostic,
    sources: &Sources<'_>,
    settings: &Settings<'_>,
) -> Option<Arc<Profile>> {
    let is_policy = || Rule::find(found.rule).is_none() && !is_engine_error(found.rule);
    if found.environments.is_empty() || found.rule != required_tags::NAME && !is_policy() {
        return None;
    }
    let path = &found.location.path;
    let profiles = found.environments.iter().map(|name| {
        let unit = name.first().and_then(|folder| sources.terragrunt().unit_in(folder));
        let in_unit = unit.and_then(|unit| settings.profile_in_unit(path, unit));
        in_unit.unwrap_or_else(|| settings.profile(path, false))
    });
    profiles.max_by_key(|profile| profile.severity(found.rule))
}

fn add_policy_pages(sources: &Sources<'_>, settings: &Settings<'_>, report: &mut Report) {
    for found in report.diagnostics.iter().filter(|found| Rule::find(found.rule).is_none()) {
        if report.policy_pages.contains_key(found.rule) || is_engine_error(found.rule) {
            continue;
        }
        let profile = profile_in_units(found, sources, settings)
            .unwrap_or_else(|| settings.profile(&found.location.path, false));
        let Some((policy, _)) = profile.policies.find(found.rule) else { continue };
        let path = policy.file().path();
        let top = path.parent().map(|folder| repository_root(folder).unwrap_or(folder));
        let shown = top.and_then(|top| path.strip_prefix(top).ok()).unwrap_or(path);
        report
            .policy_pages
            .insert(policy.name, policy.page(&shown.to_string_lossy().replace('\\', "/")));
    }
}

fn is_kept(
    finding: &mut Diagnostic,
    profile: &Profile,
    suppressions: &mut Suppressions<'_>,
) -> bool {
    if let Some((policy, is_on)) = profile.policies.find(finding.rule) {
        finding.severity = profile.severity(policy.name).unwrap_or(policy.severity);
        return !suppressions.silence_policy(policy.name, finding.location.span.start) && is_on;
    }
    // Engine errors are always kept, even when an assumed provider version made them warnings.
    let Some(rule) = Rule::find(finding.rule) else { return true };
    let is_silenced = suppressions.silence(rule.name, finding.location.span.start);
    let is_wanted = !is_silenced && profile.rules.contains(rule.name);
    if !is_wanted {
        finding.fix = None;
    }
    if finding.severity == Severity::Error {
        return true;
    }
    finding.severity = profile.severity(rule.name).unwrap_or(finding.severity);
    is_wanted
}

fn withhold_unfit_fix(finding: &mut Diagnostic, file: &File, oldest: Option<Release>) {
    let Some(fix) = &finding.fix else { return };
    let rule = Rule::find(finding.rule);
    let loses_comment = fix.applicability == Applicability::Safe
        && !rule.is_some_and(|rule| rule.rewrites_comments)
        && fix.edits.iter().any(|edit| has_comment(file, edit.span));
    let needed = rule.map_or(FIRST_WITH_EXPRESSIONS, |rule| rule.fix_needs);
    if loses_comment || file.is_json() {
        finding.fix = None;
    } else if oldest.is_some_and(|oldest| oldest < needed) {
        finding.fix = None;
        finding.detail += &format!(
            " tfhint offers no fix, because the fixed code needs Terraform {needed} and \
             `required_version` or `target_version` allows older releases."
        );
    }
}
