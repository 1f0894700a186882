//! Findings and their fixes.

use std::path::Path;
use std::sync::Arc;

use tfhint_syntax::{Attribute, Block, Call, Expr, File, Name, Node, Span, TextEdit};
use tfhint_values::{ConversionError, closest};

use crate::names::{SYNTAX_ERROR, TYPE_MISMATCH};

/// How many findings of a module get a "did you mean".
pub const MAX_SUGGESTIONS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Hint,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub path: Arc<Path>,
    pub span: Span,
}

impl Location {
    pub fn new(file: &File, span: Span) -> Self {
        Self { path: file.path().clone(), span }
    }
}

impl From<Node<'_>> for Location {
    fn from(node: Node<'_>) -> Self {
        Self::new(node.file(), node.span())
    }
}

/// A block is pointed at by its header.
impl From<Block<'_>> for Location {
    fn from(block: Block<'_>) -> Self {
        Self::new(block.file(), block.header())
    }
}

macro_rules! located_by_node {
    ($($view:ident),*) => {$(
        impl From<$view<'_>> for Location {
            fn from(view: $view<'_>) -> Self {
                Node::from(view).into()
            }
        }
    )*};
}
located_by_node!(Attribute, Call, Expr, Name);

/// Another place that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Applicability {
    /// Changes no value and loses no comment.
    Safe,
    Unsafe,
}

/// Edits to the file of the finding, to be applied all together or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub applicability: Applicability,
    pub edits: Vec<TextEdit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub rule: &'static str,
    /// What is wrong, in a line.
    pub summary: String,
    /// Why, and what to write instead.
    pub detail: String,
    pub location: Location,
    pub related: Vec<Related>,
    pub fix: Option<Fix>,
    /// Those for which it was found. Empty if it does not depend on one.
    pub environments: Vec<EnvironmentName>,
}

/// The paths that tell one run of Terraform from another: the folder of a root module or a Terragrunt
/// unit, variables files, or such a folder followed by files.
pub type EnvironmentName = Vec<Arc<Path>>;

impl Diagnostic {
    pub fn new(
        severity: Severity,
        rule: &'static str,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> Self {
        let (summary, location) = (summary.into(), at.into());
        Self {
            severity,
            rule,
            summary,
            detail: String::new(),
            location,
            related: Vec::new(),
            fix: None,
            environments: Vec::new(),
        }
    }

    /// Lets this finding stand for `repeat`, which is the same one for other environments.
    pub fn absorb(&mut self, repeat: &mut Self) {
        if self.environments.is_empty() || repeat.environments.is_empty() {
            self.environments.clear();
        } else {
            self.environments.append(&mut repeat.environments);
        }
    }

    pub fn detail(&mut self, detail: impl Into<String>) -> &mut Self {
        self.detail = detail.into();
        self
    }

    /// Puts "Did you mean" in front of the detail, if there is a suggestion.
    pub fn suggest(&mut self, suggestion: Option<impl std::fmt::Display>) -> &mut Self {
        if let Some(suggestion) = suggestion {
            self.detail = format!("Did you mean `{suggestion}`? {}", self.detail).trim_end().into();
        }
        self
    }

    pub fn related(&mut self, at: impl Into<Location>, message: impl Into<String>) -> &mut Self {
        self.related.push(Related { location: at.into(), message: message.into() });
        self
    }

    /// Takes `None` where the edits could not be made.
    pub fn safe_fix(&mut self, title: impl Into<String>, edits: impl Into<Option<Vec<TextEdit>>>) {
        self.with_fix(Applicability::Safe, title, edits);
    }

    pub fn unsafe_fix(
        &mut self,
        title: impl Into<String>,
        edits: impl Into<Option<Vec<TextEdit>>>,
    ) {
        self.with_fix(Applicability::Unsafe, title, edits);
    }

    pub fn with_fix(
        &mut self,
        applicability: Applicability,
        title: impl Into<String>,
        edits: impl Into<Option<Vec<TextEdit>>>,
    ) {
        self.fix = edits.into().map(|edits| Fix { title: title.into(), applicability, edits });
    }
}

/// Collects findings; each is returned so that details can be chained on.
#[derive(Debug, Default)]
pub struct Findings(pub Vec<Diagnostic>);

impl Findings {
    pub fn add(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        self.0.push_mut(diagnostic)
    }

    /// The candidate closest to a misspelt name. Each search reads all candidates, so suggestions
    /// stop after [`MAX_SUGGESTIONS`] findings.
    pub fn closest<'n>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<&'n str> {
        (self.0.len() < MAX_SUGGESTIONS).then(|| closest(name, candidates)).flatten()
    }

    pub fn add_syntax_errors(&mut self, file: &File) {
        for error in file.errors() {
            let finding = self.error(SYNTAX_ERROR, Location::new(file, error.span), &error.summary);
            finding.detail(&error.detail);
            if let Some((span, label)) = error.cause {
                finding.related(Location::new(file, span), label);
            }
        }
    }

    /// Reports a failed conversion, unless it failed only because of one of tfhint's limits.
    pub fn conversion_error(
        &mut self,
        at: impl Into<Location>,
        error: &ConversionError,
        summary: impl Into<String>,
    ) -> Option<&mut Diagnostic> {
        let mut reason = format!("{error}.");
        reason.get_mut(..1).map(str::make_ascii_uppercase);
        (!error.is_limit).then(|| self.error(TYPE_MISMATCH, at, summary).detail(reason))
    }

    pub fn error(
        &mut self,
        rule: &'static str,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        self.add(Diagnostic::new(Severity::Error, rule, at, summary))
    }

    pub fn warning(
        &mut self,
        rule: &'static str,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        self.add(Diagnostic::new(Severity::Warning, rule, at, summary))
    }
}
