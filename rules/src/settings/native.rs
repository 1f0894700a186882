//! Reads `.tfhint.hcl`.

use std::path::{Path, PathBuf};

use ignore::gitignore::GitignoreBuilder;
use tfhint_config::language::{Dialect, Release};
use tfhint_config::{Location, Severity};
use tfhint_syntax::{Block, Expr, File};

use super::layer::{Layer, Patterns, RuleSection, Section};
use crate::options::reader::{Notes, Reader};
use crate::options::value::RuleOptions;
use crate::selection::presets::{PRESETS, preset};
use crate::selection::{Selection, SelectionError};

const SEVERITIES: [(&str, Severity); 3] =
    [("error", Severity::Error), ("warning", Severity::Warning), ("hint", Severity::Hint)];
const DIALECTS: [(&str, Dialect); 2] = [("terraform", Dialect::Terraform), ("tofu", Dialect::Tofu)];

pub(super) fn read(file: &File, notes: &mut Notes) -> Layer {
    let folder = file.path().parent().unwrap_or(Path::new(""));
    Reader::read(file.body(), notes, false, |reader| Layer {
        is_root: reader.flag("root").unwrap_or(false),
        exclude: patterns(reader, "exclude", folder),
        section: section(reader, folder),
        overrides: overrides(reader, folder),
        is_from_tflint: false,
        uses_tflint: reader.flag("use_tflint").unwrap_or(false),
        baseline: reader.text("baseline").map(|(path, _)| folder.join(path)),
    })
}

fn overrides(reader: &mut Reader<'_, '_>, folder: &Path) -> Vec<(Patterns, Section)> {
    let read = |block: Block<'_>, inner: &mut Reader<'_, '_>| {
        if block.body().attribute("paths").is_none() {
            inner
                .mistake(block, "This `override` block has no `paths`")
                .detail("Name the files that it applies to, as in `paths = [\"examples\"]`.");
        }
        (patterns(inner, "paths", folder), section(inner, folder))
    };
    let blocks = reader.blocks("override", 0).into_iter();
    blocks.map(|block| reader.inside(block, |inner| read(block, inner))).collect()
}

fn section(reader: &mut Reader<'_, '_>, folder: &Path) -> Section {
    let mut section = Section {
        dialect: reader.one_of("dialect", &DIALECTS),
        target: target(reader),
        variables_files: variables_files(reader, "var_files", folder),
        fails_on_unchecked: reader.flag("fail_on_unchecked"),
        ..Section::default()
    };
    if let Some(names) = reader.texts("select") {
        section.switches.push((Selection::matching(|_| true), false));
        section
            .switches
            .extend(names.into_iter().map(|(name, at)| (rules(reader, name, at, true), true)));
    }
    for (name, at) in reader.texts("presets").into_iter().flatten() {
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
        section.switches.push((rules(reader, name, at, false), false));
    }
    for block in reader.blocks("rule", 1) {
        let Some(name) = block.label(0) else { continue };
        let rules = rules(reader, name.text(), name, false);
        if rules == Selection::NONE {
            continue;
        }
        reader.inside(block, |inner| {
            section.switches.extend(inner.flag("enabled").map(|is_on| (rules, is_on)));
            let severity = inner.one_of("severity", &SEVERITIES);
            section.rules.push(RuleSection { rules, severity, options: options(inner, rules) });
        });
    }
    section
}

pub(super) fn options(reader: &mut Reader<'_, '_>, rules: Selection) -> RuleOptions {
    let mut options = RuleOptions::default();
    rules.rules().filter_map(|rule| rule.read_options).for_each(|read| read(reader, &mut options));
    options
}

fn rules(
    reader: &mut Reader<'_, '_>,
    name: &str,
    at: impl Into<Location>,
    may_be_error: bool,
) -> Selection {
    Selection::named(name).unwrap_or_else(|error| {
        match error {
            SelectionError::Unknown { suggestion, .. } => {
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
