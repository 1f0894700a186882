//! The files that `generate` and `remote_state` write.

use std::path::Path;
use std::sync::Arc;

use tfhint_config::names::INVALID_ARGUMENT;
use tfhint_config::terragrunt::{Checkout, Contents, Generated, HOLE, IfExists};
use tfhint_config::{FileKind, Location, is_automatic};
use tfhint_syntax::{Attribute, Block, Expr, File, TextEdit, Token, TokenKind, apply_edits};
use tfhint_values::{Value, closest};

use super::configuration::Configuration;
use super::inputs::Settings;
use super::reading::{Reading, resolved};
use super::scope::FileScope;
use super::terraform_block::settings_in;
use crate::walk::approximate::UNKNOWN_TO_US;

const IF_EXISTS: [(&str, IfExists); 4] = [
    ("overwrite", IfExists::Overwrite),
    ("overwrite_terragrunt", IfExists::OverwriteOwn),
    ("skip", IfExists::Skip),
    ("error", IfExists::Fail),
];

#[derive(Clone)]
pub(super) struct Generate {
    /// `contents` may have holes.
    pub(super) arguments: Value,
    pub(super) at: Location,
    contents_at: Location,
    /// Whether `disable` is written, with a value that is not known.
    may_be_disabled: bool,
}

impl Generate {
    fn new(arguments: Value, at: Location) -> Self {
        Self { arguments, contents_at: at.clone(), at, may_be_disabled: false }
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.arguments.get(name)?.as_str()
    }
}

impl Configuration {
    pub(super) fn set_remote_state(&mut self, state: Value, at: Location) {
        // Whatever its settings are, a backend declares nothing that a module can use.
        let backend = || {
            let (kind, generate) = (state.get("backend")?.as_str()?, state.get("generate")?);
            let is_json = generate.get("path")?.as_str()?.ends_with(".json");
            let text = format!("terraform {{\n  backend {kind:?} {{}}\n}}\n");
            let contents = if is_json { "{}".into() } else { text.into() };
            Some(Generate::new(with(generate, "contents", contents), at))
        };
        self.backend = Some(backend());
        self.rest.insert("remote_state".into(), state);
    }
}

impl<'a> FileScope<'_, '_, 'a> {
    pub(super) fn generate_block(&mut self, own: &mut Configuration, block: Block<'a>, all: Value) {
        let mut generate = Generate::new(all, block.into());
        let written = |name| block.body().attribute(name).map(Attribute::value);
        if let Some((expr, value)) = written("contents").zip(generate.arguments.get("contents")) {
            let filled = self.with_holes(expr, value.clone());
            generate.arguments = with(&generate.arguments, "contents", filled);
            generate.contents_at = expr.into();
        }
        let is_unknown = |name| generate.arguments.get(name).is_some_and(|it| !it.is_known());
        generate.may_be_disabled = written("disable").is_some() && is_unknown("disable");
        if let Some((expr, given)) = written("if_exists").zip(generate.text("if_exists"))
            && IF_EXISTS.iter().all(|(name, _)| *name != given)
        {
            self.reading
                .findings
                .error(INVALID_ARGUMENT, expr, format!("`if_exists` cannot be `{given}`"))
                .detail("It takes `overwrite`, `overwrite_terragrunt`, `skip` or `error`.")
                .suggest(closest(given, IF_EXISTS.map(|(name, _)| name)));
        }
        own.generate.extend(block.label(0).map(|label| (label.text().into(), generate)));
    }

    /// `generate = { name = { path = … } }`
    pub(super) fn generate_argument(
        &mut self,
        own: &mut Configuration,
        expr: Expr<'a>,
        all: Value,
    ) {
        let all = self.with_holes(expr, all);
        own.copies_files |= !all.is_known();
        let entries = all.entries();
        own.generate.extend(
            entries.map(|(name, it)| (name.to_string(), Generate::new(it.clone(), expr.into()))),
        );
    }
}

impl Reading<'_> {
    /// A generated variables file joins the settings of `merged`.
    pub(super) fn generated_files(&mut self, merged: &mut Configuration) -> Vec<Generated> {
        let mut files = Vec::new();
        for generate in merged.generate.values().chain(merged.backend.iter().flatten()) {
            if generate.arguments.get("disable").and_then(Value::as_bool) == Some(true) {
                continue;
            }
            let Some(path) = generate.text("path").filter(|path| !path.contains(HOLE)) else {
                merged.copies_files = true;
                continue;
            };
            let path = self.generated_path(path);
            let contents = self.contents(generate, &path);
            if is_automatic(Path::new(&path)) {
                let unknown = || Settings { is_open: true, ..Settings::default() };
                let mut settings =
                    contents.as_ref().map_or_else(unknown, |it| settings_in(&it.file));
                for (name, input) in &mut settings.known {
                    if merged
                        .inputs
                        .known
                        .get(name)
                        .is_some_and(|it| it.wins_over(Path::new(&path)))
                    {
                        input.value = Value::NULL;
                    }
                    (input.at, input.keys, input.is_computed) =
                        (generate.contents_at.clone(), Vec::new(), true);
                }
                merged.arguments.insert(format!(" {path}"), settings);
            }
            let named =
                IF_EXISTS.iter().find(|(name, _)| Some(*name) == generate.text("if_exists"));
            // If it is unknown whether the file is written, nothing may depend on that.
            let if_exists = named.filter(|_| !generate.may_be_disabled).map(|(_, it)| *it);
            let (at, if_exists) = (generate.at.clone(), if_exists.unwrap_or(IfExists::Skip));
            let has_branches = |it: &Contents| it.file.text().contains(&format!("\n# {HOLE}\n"));
            let is_certain =
                !generate.may_be_disabled && !contents.as_ref().is_some_and(has_branches);
            files.push(Generated { path, at, contents, if_exists, is_certain });
        }
        files
    }

    /// Relative to the folder that Terraform runs in, into which the unit's folder is copied.
    fn generated_path(&self, written: &str) -> String {
        let path = resolved(&self.site.folder, written);
        let inner = path.strip_prefix(&self.site.folder).ok();
        inner.map_or(written.to_owned(), |inner| inner.to_string_lossy().replace('\\', "/"))
    }

    fn contents(&mut self, generate: &Generate, name: &str) -> Option<Contents> {
        let (text, at) = (generate.text("contents")?, generate.contents_at.clone());
        FileKind::of_path(Path::new(name))?;
        let is_in = |path: &Path| {
            let bytes = self.checkout.disk().read(path).unwrap_or_default();
            str::from_utf8(&bytes).is_ok_and(|own| !own.trim().is_empty() && text.contains(own))
        };
        self.templates.extend(self.quoted.iter().filter(|path| is_in(path)).cloned());
        let same_kind =
            |path: &&std::path::PathBuf| path.extension() == Path::new(name).extension();
        let mut originals = self.templates.iter().filter(same_kind);
        let original = originals.find_map(|path| {
            self.checkout.load(path, FileKind::of_path(path)?).filter(|file| file.text() == text)
        });
        let path = self.site.folder.join(".terragrunt-cache").join(name);
        let file = original.or_else(|| parsed(&path, text).map(Arc::new))?;
        Some(Contents { file, at })
    }
}

/// `None` if the holes leave it open what the text declares.
fn parsed(path: &Path, text: &str) -> Option<File> {
    let first = Checkout::parse_generated(path, text)?;
    if !text.contains(HOLE) {
        return Some(first);
    }
    // A hole in a string becomes an interpolation, so that the string is unknown.
    let in_strings = first
        .tokens()
        .iter()
        .filter(|it| matches!(it.kind, TokenKind::Text | TokenKind::JsonString));
    let filled = |token: &Token| {
        TextEdit::replace(
            token.span,
            first.slice(token.span).replace(HOLE, &format!("${{{HOLE}}}")),
        )
    };
    let edits: Vec<_> = in_strings.map(filled).collect();
    let file = Checkout::parse_generated(
        path,
        str::from_utf8(&apply_edits(first.bytes(), &edits)?).ok()?,
    )?;
    let names_hole = |argument: Attribute<'_>| {
        argument.name().text().contains(HOLE)
            || matches!(argument.name().text(), "alias" | "provider" | "providers" | "type")
                && argument.value().source().contains(HOLE)
    };
    let nodes = || file.root().subtree();
    let is_vague = nodes().filter_map(Attribute::cast).any(names_hole)
        || nodes().filter_map(Block::cast).any(|block| file.slice(block.header()).contains(HOLE));
    (file.errors().is_empty() && !is_vague).then_some(file)
}

/// The object with one attribute set.
fn with(object: &Value, name: &str, value: Value) -> Value {
    if !object.is_known() {
        return UNKNOWN_TO_US.clone();
    }
    let others = object.entries().filter(|(own, _)| ***own != *name);
    Value::object(others.map(|(own, value)| (&**own, value.clone())).chain([(name, value)]))
}
