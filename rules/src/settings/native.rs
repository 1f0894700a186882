//! Reads `.tfhint.hcl`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::GitignoreBuilder;
use tfhint_config::language::{Dialect, Release};
use tfhint_config::{Location, Severity};
use tfhint_syntax::{Block, Expr, File};
use tfhint_values::closest;

use super::layer::{Layer, Patterns, RuleSection, Section};
use super::policies::{is_free_name, switch};
use crate::options::reader::{Notes, Reader};
use crate::options::value::RuleOptions;
use crate::policy;
use crate::rules::required_tags;
use crate::selection::presets::{PRESETS, preset};
use crate::selection::{Selection, SelectionError};

const SEVERITIES: [(&str, Severity); 3] =
    [("error", Severity::Error), ("warning", Severity::Warning), ("hint", Severity::Hint)];
const DIALECTS: [(&str, Dialect); 2] = [("terraform", Dialect::Terraform), ("tofu", Dialect::Tofu)];

/// The file being read.
struct Origin<'o> {
    file: &'o Arc<File>,
    folder: &'o Path,
    /// The names of its own policies and of those that it inherits.
    policies: Vec<&'o str>,
}

/// `inherited` gives the names of the policies in the folders above.
pub(super) fn read(
    file: &Arc<File>,
    notes: &mut Notes,
    inherited: impl Fn() -> Vec<&'static str>,
) -> Layer {
    let folder = file.path().parent().unwrap_or(Path::new(""));
    Reader::read(file.body(), notes, false, |reader| {
        let is_root = reader.flag("root").unwrap_or(false);
        let own = file.root().subtree().filter_map(Block::cast).filter(|block| block.is("policy"));
        let mut policies = if is_root { Vec::new() } else { inherited() };
        policies.extend(own.filter_map(|block| Some(block.label(0)?.text())));
        let origin = &Origin { file, folder, policies };
        Layer {
            is_root,
            exclude: patterns(reader, "exclude", folder),
            section: section(reader, origin),
            overrides: overrides(reader, origin),
            is_from_tflint: false,
            uses_tflint: reader.flag("use_tflint").unwrap_or(false),
            baseline: reader.text("baseline").map(|(path, _)| folder.join(path)),
        }
    })
}

fn overrides(reader: &mut Reader<'_, '_>, origin: &Origin<'_>) -> Vec<(Patterns, Section)> {
    let read = |block: Block<'_>, inner: &mut Reader<'_, '_>| {
        if block.body().attribute("paths").is_none() {
            inner
                .mistake(block, "This `override` block has no `paths`")
                .detail("Name the files that it applies to, as in `paths = [\"examples\"]`.");
        }
        (patterns(inner, "paths", origin.folder), section(inner, origin))
    };
    let blocks = reader.blocks("override", 0).into_iter();
    blocks.map(|block| reader.inside(block, |inner| read(block, inner))).collect()
}

fn section(reader: &mut Reader<'_, '_>, origin: &Origin<'_>) -> Section {
    let mut section = Section {
        dialect: reader.one_of("dialect", &DIALECTS),
        target: target(reader),
        variables_files: variables_files(reader, "var_files", origin.folder),
        recipes: variables_files(reader, "recipes", origin.folder),
        fails_on_unchecked: reader.flag("fail_on_unchecked"),
        ..Section::default()
    };
    if let Some(names) = reader.texts("select") {
        section.switches.push((Selection::matching(|_| true), false));
        section.policy_switches.push((None, false));
        for (name, at) in names {
            section.switches.push((rules(reader, origin, name, at, true), true));
            section.policy_switches.extend(switch(name, true));
        }
    }
    for (name, at) in reader.texts("presets").into_iter().flatten() {
        section.policy_switches.extend(switch(name, true));
        match preset(name) {
            Some(rules) => section.switches.push((rules, true)),
            None => reader.not_among(
                name,
                at,
                "preset",
                &PRESETS.iter().map(|known| known.name).collect::<Vec<_>>(),
            ),
        }
    }
    for (name, at) in reader.texts("ignore").into_iter().flatten() {
        section.switches.push((rules(reader, origin, name, at, false), false));
        section.policy_switches.extend(switch(name, false));
    }
    for block in reader.blocks("rule", 1) {
        let Some(name) = block.label(0) else { continue };
        let rules = rules(reader, origin, name.text(), name, false);
        if rules == Selection::NONE && !origin.policies.contains(&name.text()) {
            continue;
        }
        reader.inside(block, |inner| {
            let (is_on, severity) = (inner.flag("enabled"), inner.one_of("severity", &SEVERITIES));
            let options = options(inner, rules);
            if options.contains_key("tags") {
                section
                    .switches
                    .push((Selection::matching(|rule| rule.name == required_tags::NAME), true));
            }
            section.switches.extend(is_on.map(|is_on| (rules, is_on)));
            section.policy_switches.extend(is_on.and_then(|is_on| switch(name.text(), is_on)));
            section
                .policy_severities
                .extend(severity.map(|severity| (name.text().into(), severity)));
            section.rules.push(RuleSection { rules, severity, options });
        });
    }
    add_policies(reader, origin, &mut section);
    section
}

fn add_policies(reader: &mut Reader<'_, '_>, origin: &Origin<'_>, section: &mut Section) {
    for block in reader.blocks("policy", 1) {
        let read = reader.inside(block, |inner| {
            let severity = inner.one_of("severity", &SEVERITIES);
            let policy = policy::read::policy(inner, block, origin.file, severity, |name| {
                !is_free_name(name)
            });
            Some((inner.flag("enabled"), policy?))
        });
        let Some((is_on, policy)) = read else { continue };
        if section.policies.iter().any(|earlier| earlier.name == policy.name) {
            reader.mistake(block, format!("There is already a policy `{}` here", policy.name));
        }
        if is_on == Some(false) {
            section.policy_switches.insert(0, (Some(policy.name.into()), false));
        }
        section.policies.push(Arc::new(policy));
    }
}

pub(super) fn options(reader: &mut Reader<'_, '_>, rules: Selection) -> RuleOptions {
    let mut options = RuleOptions::default();
    rules.rules().filter_map(|rule| rule.read_options).for_each(|read| read(reader, &mut options));
    options
}

fn rules(
    reader: &mut Reader<'_, '_>,
    origin: &Origin<'_>,
    name: &str,
    at: impl Into<Location>,
    may_be_error: bool,
) -> Selection {
    Selection::named(name).unwrap_or_else(|error| {
        match error {
            SelectionError::Unknown { .. } if origin.policies.contains(&name) => {}
            SelectionError::Unknown { suggestion, .. } => {
                let suggestion = closest(name, origin.policies.iter().copied()).or(suggestion);
                let mistake = reader.mistake(at, format!("There is no rule `{name}`"));
                mistake.detail("`tfhint rules` lists the rules.").suggest(suggestion);
            }
            SelectionError::EngineError(_) if may_be_error => {}
            SelectionError::EngineError(_) => {
                let mistake = reader.mistake(at, format!("`{name}` cannot be changed"));
                mistake.detail(
                    "It is an error that Terraform itself reports, so no setting can switch it \
                     off or change its severity.",
                );
            }
        }
        Selection::NONE
    })
}

fn target(reader: &mut Reader<'_, '_>) -> Option<Release> {
    let (text, at) = reader.text("target_version")?;
    let release = Release::parse(text);
    if release.is_none() {
        reader
            .mistake(at, "`target_version` is not a version number")
            .detail("Write one release, such as \"1.5\" or \"0.12.31\".");
    }
    release
}

pub(super) fn variables_files(
    reader: &mut Reader<'_, '_>,
    name: &'static str,
    folder: &Path,
) -> Option<Vec<PathBuf>> {
    Some(reader.texts(name)?.into_iter().map(|(path, _)| folder.join(path)).collect())
}

fn patterns(reader: &mut Reader<'_, '_>, name: &'static str, folder: &Path) -> Patterns {
    let Some(lines) = reader.texts(name) else { return Patterns(None) };
    let mut builder = GitignoreBuilder::new(folder);
    builder.allow_unclosed_class(false);
    for (line, at) in lines {
        add_pattern(&mut builder, line, at, reader);
    }
    Patterns(builder.build().ok())
}

fn add_pattern(
    builder: &mut GitignoreBuilder,
    line: &str,
    at: Expr<'_>,
    reader: &mut Reader<'_, '_>,
) {
    // In a `.gitignore`, `./x` would silently match nothing.
    let anchored = line.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(line);
    if line.starts_with("../") {
        reader.mistake(at, "A pattern cannot match paths outside the folder of its settings file");
    } else if let Err(error) = builder.add_line(None, anchored) {
        reader.mistake(at, "This is not a valid `.gitignore` pattern").detail(error.to_string());
    }
}
