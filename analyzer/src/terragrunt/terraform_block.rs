//! The `terraform` block: its source, the variables that its arguments set, and its hooks.

use tfhint_config::language::terragrunt::CONFIGURATION;
use tfhint_config::names::MISSING_FILE;
use tfhint_config::terragrunt::{Found, HOLE, Input};
use tfhint_config::{FileKind, Findings, Location};
use tfhint_syntax::{Block, Expr, ExprKind, File};
use tfhint_values::Value;

use super::configuration::{Configuration, Source, Strategy};
use super::inputs::{Settings, computed};
use super::reading::resolved;
use super::scope::FileScope;
use crate::eval::constants::constant;
use crate::walk::approximate::UNKNOWN_TO_US;

impl<'a> FileScope<'_, '_, 'a> {
    pub(super) fn terraform_block(
        &mut self,
        own: &mut Configuration,
        block: Block<'a>,
        all: Value,
    ) {
        let written = block.body().attribute("source").map(|source| source.value());
        if let Some((expr, value)) = written.zip(all.get("source").filter(|it| !it.is_null())) {
            let value = self.with_holes(expr, value.clone());
            let branches = if value.is_known() { Vec::new() } else { self.branches(expr) };
            own.source = Some(Source { value, branches, at: expr.into() });
        }
        own.rest.insert("terraform".into(), all);
        for nested in block.body().blocks() {
            let spec =
                CONFIGURATION.block("terraform").and_then(|it| it.block(nested.keyword().text()));
            let Some((spec, label)) = spec.zip(nested.label(0)) else { continue };
            let all = self.arguments(nested, spec);
            if nested.is("extra_arguments") {
                own.arguments.insert(label.text().into(), self.extra_arguments(nested, &all));
            } else {
                own.copies_files |= self.may_copy_code(nested, &all);
            }
        }
    }

    fn branches(&mut self, expr: Expr<'a>) -> Vec<Value> {
        let expr = self.definition(expr).map_or(expr, |local| local.value());
        let inner = match expr.unwrapped().kind() {
            ExprKind::Template(template) => template.sole_interpolation().unwrap_or(expr),
            _ => expr,
        };
        let ExprKind::Conditional { then, otherwise, .. } = inner.unwrapped().kind() else {
            return Vec::new();
        };
        [then, otherwise].map(|branch| self.with_holes(branch, UNKNOWN_TO_US.clone())).into()
    }

    /// Before `generate` existed, hooks copied shared files into the module.
    fn may_copy_code(&mut self, hook: Block<'a>, all: &Value) -> bool {
        let Some((written, value)) = hook.body().attribute("execute").zip(all.get("execute"))
        else {
            return false;
        };
        let command = self.with_holes(written.value(), value.clone());
        let texts = command.elements().iter().map(|it| it.as_str().unwrap_or(HOLE));
        let words: Vec<_> =
            texts.flat_map(|text| text.split([' ', '\n', '"', '\'', ';'])).collect();
        let has = |names: &[&str]| words.iter().any(|word| names.contains(word));
        let code = words.iter().filter(|word| word.ends_with(".tf"));
        if !has(&["cp", "ln", "mv", "rsync"]) {
            return code.count() > 0 && !has(&["sed", "rm"]);
        }
        let files = code.clone().map(|word| resolved(&self.folder, word));
        let existing: Vec<_> = files.filter(|path| self.reading.checkout.exists(path)).collect();
        self.reading.templates.extend(existing);
        let is_vague = |word: &&str| word.ends_with(['*', '/']) || word.ends_with(HOLE);
        code.count() > 0 || has(&["-r", "-R", "-a", "-rf", "rsync"]) || words.iter().any(is_vague)
    }

    fn extra_arguments(&mut self, block: Block<'a>, all: &Value) -> Settings {
        let mut settings = Settings::default();
        let may_plan = |it: &Value| it.as_str().is_none_or(|name| matches!(name, "plan" | "apply"));
        if all
            .get("commands")
            .is_some_and(|it| it.is_known() && !it.elements().iter().any(may_plan))
        {
            return settings;
        }
        for name in ["env_vars", "arguments", "required_var_files", "optional_var_files"] {
            let Some((written, value)) = block.body().attribute(name).zip(all.get(name)) else {
                continue;
            };
            let at = written.value();
            settings.is_open |= !value.is_known();
            match name {
                "env_vars" => {
                    let names = value.keys().iter().filter_map(|key| key.strip_prefix("TF_VAR_"));
                    settings.known.extend(names.map(|name| set_from_text(name, at)));
                    settings.is_open |=
                        value.keys().iter().any(|key| key.starts_with("TF_CLI_ARGS"));
                }
                "arguments" => self.command_line(&mut settings, at, value),
                _ => {
                    for path in value.elements() {
                        let file =
                            self.variables_file(path.as_str(), at, name == "required_var_files");
                        settings.overlay(file, Strategy::Shallow);
                    }
                }
            }
        }
        settings
    }

    fn command_line(&mut self, settings: &mut Settings, at: Expr<'a>, words: &Value) {
        let words = self.with_holes(at, words.clone());
        let mut words = words.elements().iter().map(Value::as_str);
        while let Some(word) = words.next() {
            let Some(word) = word else {
                settings.is_open = true;
                continue;
            };
            let (flag, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
            let flag = flag.trim_start_matches('-');
            if flag == "var-file" {
                let file = self.variables_file(attached.or_else(|| words.next()?), at, false);
                settings.overlay(file, Strategy::Shallow);
            } else if flag == "var" {
                let name = attached.or_else(|| words.next()?).and_then(|it| it.split_once('='));
                settings.is_open |= name.is_none();
                settings.known.extend(name.map(|(name, _)| set_from_text(name, at)));
            }
        }
    }

    fn variables_file(&mut self, name: Option<&str>, at: Expr<'a>, is_required: bool) -> Settings {
        let unknown = Settings { is_open: true, ..Settings::default() };
        let Some(name) = name.filter(|it| !it.contains(HOLE)) else {
            return unknown;
        };
        let (reading, path) = (&mut *self.reading, resolved(&self.folder, name));
        // A relative path may also name a file of the module.
        if reading.find(&path) == Found::Nothing && std::path::Path::new(name).is_absolute() {
            if is_required {
                let detail = format!("There is no file `{}`.", reading.shown(&path));
                reading
                    .findings
                    .warning(MISSING_FILE, at, "A required variables file does not exist")
                    .detail(detail);
            }
            return Settings::default();
        }
        let path = reading.site.original(&path);
        let is_plain = FileKind::of_path(&path) == Some(FileKind::Variables);
        let file = is_plain.then(|| reading.checkout.load(&path, FileKind::Variables)).flatten();
        reading.files.extend(file.as_ref().map(|file| file.path().clone()));
        file.map_or(unknown, |file| settings_in(&file))
    }
}

/// The variable's type decides what such text means, so the value is left unknown.
fn set_from_text(name: &str, at: Expr<'_>) -> (String, Input) {
    (name.to_owned(), computed(&UNKNOWN_TO_US, at))
}

pub(super) fn settings_in(file: &File) -> Settings {
    let known = file.body().attributes().map(|setting| {
        let value = Some(constant(setting.value(), &mut Findings::default()));
        let value = value.filter(Value::is_wholly_known).unwrap_or(UNKNOWN_TO_US.clone());
        let name = setting.name();
        let key = Location::new(file, tfhint_config::usage::span_of((name.text(), *name)));
        let input = Input {
            value,
            at: setting.value().into(),
            keys: vec![key],
            is_computed: false,
            is_absent: false,
        };
        (name.text().to_owned(), input)
    });
    Settings { known: known.collect(), is_open: !file.errors().is_empty() }
}
