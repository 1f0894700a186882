//! A team's own rules: conditions in Terraform's language, written in `.tfhint.hcl`.

mod blame;
mod evaluate;
pub(crate) mod judge;
mod message;
pub(crate) mod read;
mod subject;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Location, Severity};
use tfhint_syntax::{Attribute, Expr, File};

/// The kinds of block that a policy can be about.
const KINDS: [&str; 5] = ["resource", "data", "module", "variable", "output"];

pub struct Policy {
    pub name: &'static str,
    pub severity: Severity,
    pub(crate) file: Arc<File>,
    /// The whole `policy` block.
    pub(crate) location: Location,
    description: Option<String>,
    /// A kind of block, and a pattern for its type or, if it has none, its name.
    targets: Vec<(&'static str, String)>,
    /// Where the arguments of these names start in the file.
    condition: u32,
    error_message: u32,
    mentions: Mentions,
    /// Set once it has run into a limit of evaluation, which would take long for each block again.
    is_too_costly: AtomicBool,
}

/// What the expressions of a policy read.
#[derive(Default)]
struct Mentions {
    /// Every attribute name, in the order written. One may name an unset argument.
    names: Vec<Arc<str>>,
    /// Those that are looped over or counted, as nested blocks are.
    lists: Vec<Arc<str>>,
    /// The `lists`, and those that are indexed by a number or have a splat.
    sequences: BTreeSet<Arc<str>>,
    /// Whether `self` is used other than by a name, so that it needs all that is set.
    needs_all: bool,
    /// The attributes of `block` that may be read.
    about_block: BTreeSet<&'static str>,
}

impl Policy {
    pub(crate) fn applies_to(&self, declaration: &Declaration<'_>) -> bool {
        let (kind, label) = match declaration.address {
            Some(Address::Resource { mode: Mode::Managed | Mode::Data, kind, .. }) => {
                (declaration.keyword(), kind)
            }
            Some(address @ (Address::Module(_) | Address::Variable(_) | Address::Output(_))) => {
                (declaration.keyword(), address.name())
            }
            _ => return false,
        };
        self.targets.iter().any(|(own, pattern)| *own == kind && matches_wildcards(pattern, label))
    }

    /// One line on what it is for.
    pub fn summary(&self) -> String {
        let targets = self.targets.iter().map(|(kind, pattern)| format!("`{kind} \"{pattern}\"`"));
        let general = || format!("A policy for {}.", targets.collect::<Vec<_>>().join(", "));
        let first_line = self.description.as_ref().and_then(|text| text.lines().next());
        first_line.map_or_else(general, String::from)
    }

    /// Like a rule's page, in Markdown. `path` is how to name its file.
    pub fn page(&self, path: &str) -> String {
        let (about, span) =
            (self.description.clone().unwrap_or_else(|| self.summary()), self.location.span);
        let (line, text) = (self.file.position(span.start).line, self.file.slice(span));
        let (about, text) = (about.replace('\r', ""), text.replace('\r', ""));
        format!(
            "# {}\n\n{}\n\nIt is defined in {path}, line {line}:\n\n```hcl\n{text}\n```\n",
            self.name,
            about.trim()
        )
    }

    pub fn file(&self) -> &Arc<File> {
        &self.file
    }

    fn expression(&self, offset: u32) -> Option<Expr<'_>> {
        Some(Attribute::cast(self.file.statement_at(offset)?)?.value())
    }
}

/// Whether `text` is `pattern`, where `*` stands for any characters.
pub(crate) fn matches_wildcards(pattern: &str, text: &str) -> bool {
    if pattern == "*" {
        return true;
    }
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = text.strip_prefix(start).and_then(|text| text.strip_suffix(end));
    inside.is_some_and(|inside| {
        middle.split('*').try_fold(inside, |left, part| Some(left.split_once(part)?.1)).is_some()
    })
}

/// Findings name their rule by a string that lives for ever. Each name is kept once, however often
/// an editor reads the settings again.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let name = &*name.to_owned().leak();
        names.insert(name);
        name
    })
}

#[test]
fn a_star_stands_for_any_characters() {
    for pattern in ["*", "aws_*", "*_bucket", "aws_*3*et", "aws_s3_bucket*", "**"] {
        assert!(matches_wildcards(pattern, "aws_s3_bucket"), "{pattern}");
    }
    for pattern in ["", "aws_s3", "*_policy", "aws_s3_bucket*t", "*3*3*"] {
        assert!(!matches_wildcards(pattern, "aws_s3_bucket"), "{pattern}");
    }
}
