//! The text that sets secrets, and the one place that keeps it out of what is shown.
//!
//! A value carries its own marks, so printing one is safe already. This is about source text: the
//! excerpts, diffs and fixes that show it, and the messages that quote it.

mod carried;
mod computed_inputs;
mod credentials;
mod damaged;
mod lines;
mod logins;
mod names;
mod nested;
mod quotes;
mod readers;
mod search;
mod terragrunt;
mod test_values;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::ModuleId;
use tfhint_config::names::{FAILS_AT_PLAN, MISSING_FILE};
use tfhint_config::{Diagnostic, Fix, Location};
use tfhint_syntax::{Expr, File, Span};

use crate::schemas::TreeSchemas;

/// Shorter text is too common to be taken for a secret wherever it occurs.
const SHORTEST_RECOGNIZED: usize = 4;

/// The findings whose detail may show a value that evaluation met.
const SHOW_VALUES: [&str; 6] = [
    FAILS_AT_PLAN,
    MISSING_FILE,
    "function-arguments",
    "function-failed",
    "invalid-expression",
    "invalid-index",
];

#[derive(Clone, Default)]
pub struct Secrets {
    /// A file that symbolic links give several paths is listed under each.
    files: FxHashMap<Arc<Path>, SecretParts>,
    /// The secret strings that are written in each folder.
    strings: FxHashMap<PathBuf, BTreeSet<String>>,
    variables: FxHashSet<(ModuleId, String)>,
    /// The references that read a secret which has no mark. `None` if they were not looked for.
    readers: Option<Starts>,
    /// The expressions whose value may be a secret that no masked text spells out, such as one from
    /// a data file.
    unwritten: Starts,
}

/// Where some expressions start in each file, in order.
#[derive(Clone, Default)]
struct Starts(FxHashMap<Arc<Path>, Vec<u32>>);

impl Starts {
    fn of(all: FxHashSet<Expr<'_>>) -> Self {
        let mut starts = Self::default();
        let mut all = Vec::from_iter(all);
        all.sort_unstable_by_key(|expr| std::ptr::from_ref(expr.file()));
        for in_file in all.chunk_by(|a, b| std::ptr::eq(a.file(), b.file())) {
            let known = starts.0.entry(in_file[0].file().path().clone()).or_default();
            known.extend(in_file.iter().map(|expr| expr.span().start));
        }
        starts.0.values_mut().for_each(|of_file| of_file.sort_unstable());
        starts
    }

    fn any_in(&self, Location { path, span }: &Location) -> bool {
        self.0.get(path).is_some_and(|starts| {
            let next = starts.get(starts.partition_point(|&start| start < span.start));
            next.is_some_and(|&start| start < span.end)
        })
    }
}

#[derive(Clone)]
struct SecretParts {
    file: Arc<File>,
    /// Sorted, and not overlapping.
    spans: Vec<Span>,
}

impl Secrets {
    /// Only [`Secrets::goes_into`] `needs_readers`, and they take long to find.
    pub(crate) fn of(schemas: &TreeSchemas<'_>, needs_readers: bool) -> Self {
        let mut by_real_path: FxHashMap<&Arc<Path>, (Vec<_>, Vec<Span>)> = FxHashMap::default();
        let search::Found { mut spans, variables, readers, unwritten } =
            search::find_secrets(schemas, needs_readers);
        for (source, login) in logins::in_tree(&schemas.tree) {
            spans.entry(source.file().path()).or_default().push(login);
        }
        for (path, spans) in spans {
            let Some(source) = schemas.tree.sources().source(path) else { continue };
            let (names, all) = by_real_path.entry(&source.real_path).or_default();
            names.push(&source.file);
            all.extend(spans);
        }
        // A file may set a secret under only one of its names.
        for link in schemas.tree.sources().files().filter(|it| it.real_path != *it.file.path()) {
            if let Some((names, _)) = by_real_path.get_mut(&link.real_path) {
                names.push(&link.file);
            }
        }
        let (readers, unwritten) = (readers.map(Starts::of), Starts::of(unwritten));
        let mut secrets = Self { variables, readers, unwritten, ..Self::default() };
        for (real_path, (names, spans)) in by_real_path {
            for file in names {
                secrets.add(file.path(), file, spans.clone());
                secrets.add(real_path, file, spans.clone());
            }
        }
        secrets
    }

    /// For a file that belongs to no module, such as standard input.
    pub fn in_lone_file(file: &Arc<File>) -> Self {
        let mut secrets = Self::default();
        secrets.add_lone_file(file);
        secrets
    }

    /// Adds a file that no module or unit reads, such as the settings of a backend.
    pub fn add_lone_file(&mut self, file: &Arc<File>) {
        let variables: FxHashSet<_> = self.variable_names().collect();
        let is_secret = |name: &str| names::is_credential(name) || variables.contains(name);
        let mut spans = lines::in_configuration(file.text(), is_secret, |_| false);
        spans.extend(logins::in_lone_file(file));
        self.add(file.path(), file, spans);
    }

    fn add(&mut self, path: &Arc<Path>, file: &Arc<File>, mut spans: Vec<Span>) {
        spans.retain(|span| !span.is_empty());
        spans.sort();
        spans.dedup_by(|next, kept| {
            let overlaps = next.start < kept.end;
            kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
            overlaps
        });
        let written = spans.iter().map(|&span| file.slice(span).trim().to_owned());
        let strings = self.strings.entry(path.parent().unwrap_or(path).to_owned()).or_default();
        strings.extend(written.filter(|text| text.len() >= SHORTEST_RECOGNIZED));
        self.files.insert(path.clone(), SecretParts { file: file.clone(), spans });
    }

    /// The text of a file with stars for its secrets. Offsets, lines and columns stay the same.
    pub fn masked_text<'f>(&self, file: &'f File) -> Cow<'f, str> {
        match self.masked_bytes(file.path(), file.text().as_bytes()) {
            Cow::Borrowed(_) => file.text().into(),
            Cow::Owned(bytes) => String::from_utf8_lossy(&bytes).into_owned().into(),
        }
    }

    /// As [`Secrets::masked_text`], for the content that the file at `path` had when it was read.
    pub fn masked_bytes<'b>(&self, path: &Path, content: &'b [u8]) -> Cow<'b, [u8]> {
        let Some(parts) = self.files.get(path) else { return content.into() };
        let mut masked = content.to_vec();
        for &span in &parts.spans {
            let stars: String = parts.file.slice(span).chars().map(star).collect();
            let bytes = masked.iter_mut().skip(span.range().start);
            bytes.zip(stars.bytes()).for_each(|(byte, star)| *byte = star);
        }
        masked.into()
    }

    /// The secret texts that overlap or adjoin `at`.
    fn touched(&self, at: &Location) -> impl Iterator<Item = &str> {
        let (parts, span) = (self.files.get(&at.path), at.span);
        parts.into_iter().flat_map(move |parts| {
            let from = parts.spans.partition_point(|secret| secret.end < span.start);
            let touched = parts.spans[from..].iter().take_while(move |s| s.start <= span.end);
            touched.map(|&secret| parts.file.slice(secret))
        })
    }

    /// Whether some of the text at this place sets a secret.
    pub fn is_in(&self, at: &Location) -> bool {
        self.touched(at).next().is_some()
    }

    /// Whether the code at this place sets a secret, or reads one that has no mark.
    pub fn goes_into(&self, at: &Location) -> bool {
        self.is_in(at) || self.readers.as_ref().is_none_or(|readers| readers.any_in(at))
    }

    /// Whether the value of this variable is a secret, or goes into one.
    pub fn holds_variable(&self, module: ModuleId, name: &str) -> bool {
        self.variables.contains(&(module, name.to_owned()))
    }

    /// The names of the variables that [`Secrets::holds_variable`] in any module.
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|(_, name)| &**name)
    }

    /// Whether the new text of a fix for the file at `path` may repeat a secret.
    pub fn is_repeated_by(&self, fix: &Fix, path: &Arc<Path>) -> bool {
        fix.edits.iter().any(|edit| !edit.text.trim().is_empty())
            && fix
                .edits
                .iter()
                .any(|edit| self.is_in(&Location { path: path.clone(), span: edit.span }))
    }

    /// Masks the secrets in a finding's messages.
    pub fn conceal(&self, finding: &mut Diagnostic) {
        if self.may_show_unwritten(finding) {
            finding.detail("The reason is not shown, because it may hold a secret.");
        }
        if self.files.is_empty() {
            return;
        }
        let Diagnostic { summary, detail, location, related, fix, .. } = finding;
        let others = related.iter().map(|related| &related.location);
        let quoter = self.quoter(std::iter::once(&*location).chain(others));
        let messages = related.iter_mut().map(|related| &mut related.message);
        let texts = [summary, detail].into_iter().chain(messages);
        texts.chain(fix.as_mut().map(|fix| &mut fix.title)).for_each(|text| quoter.conceal(text));
    }

    fn may_show_unwritten(&self, finding: &Diagnostic) -> bool {
        let starts_value = |character: char| {
            character == '"'
                || character.is_ascii_digit()
                || character == '`' && finding.rule == MISSING_FILE
        };
        self.unwritten.any_in(&finding.location)
            && SHOW_VALUES.contains(&finding.rule)
            && finding.detail.contains(starts_value)
    }

    /// Takes the secrets out of a text about the code at `at`.
    pub fn conceal_text(&self, text: &mut String, at: &Location) {
        self.quoter([at]).conceal(text);
    }

    fn quoter<'l>(&self, places: impl IntoIterator<Item = &'l Location>) -> quotes::Quoter<'_> {
        let mut quoter = quotes::Quoter::default();
        for at in places {
            quoter.touched.extend(self.touched(at));
            quoter.nearby.extend(at.path.parent().and_then(|folder| self.strings.get(folder)));
        }
        quoter
    }
}

/// A mask character with the same length in bytes, so that offsets do not move.
fn star(character: char) -> char {
    match character.len_utf8() {
        _ if matches!(character, '\n' | '\r') => character,
        1 => '*',
        2 => '·',
        3 => '∗',
        _ => '🞶',
    }
}
