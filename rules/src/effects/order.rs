//! What a reference makes Terraform wait for during the apply.
//!
//! Terraform reads that from the text alone: from a name and the attributes and literal keys that
//! directly follow it. So `r[0]` waits for one instance, but `(r)[0]` and `r[*].id` for all.

use tfhint_config::language::Address;
use tfhint_config::{DeclarationId, Module, Reference, Repetition, Segment, StaticPath, Subject};
use tfhint_syntax::{Expr, ExprKind, File, MAX_NESTING, Span, TextEdit, apply_edits};

/// A declaration, or the part of it that is waited for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Wait<'a> {
    pub(crate) target: DeclarationId,
    part: Part<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part<'a> {
    Whole,
    /// One instance of a resource. Terraform ignores the key of a module instance.
    Instance(Segment<'a>),
    /// One output, in every instance of a module call.
    Output(&'a str),
    /// The attributes or indexes after the name make the reference invalid.
    Refused,
}

pub(super) enum Change {
    /// What Terraform waits for before and after the rewrite, worded for a message.
    Waits {
        before: String,
        after: String,
    },
    Refused,
}

impl<'a> Wait<'a> {
    pub(crate) fn of(reference: &Reference<'a>, module: &Module<'a>) -> Option<Self> {
        let target = reference.target?;
        if let Some(quoted) = reference.expr.as_string() {
            return Self::of_path(&StaticPath::parse(quoted)?, module);
        }
        let mut steps = reference.static_steps().map(|(step, _)| step);
        Some(Self::with_steps(target, [steps.next(), steps.next()], module))
    }

    fn of_path(path: &StaticPath<'a>, module: &Module<'_>) -> Option<Self> {
        let (Subject::Named(address), rest) = Subject::of_path(path) else { return None };
        let mut steps =
            rest.iter().copied().take_while(|step| !matches!(step, Segment::Computed(_)));
        Some(Self::with_steps(module.find(address)?.id, [steps.next(), steps.next()], module))
    }

    fn with_steps(
        target: DeclarationId,
        steps: [Option<Segment<'a>>; 2],
        module: &Module<'_>,
    ) -> Self {
        use Segment::Name;
        let is_single = matches!(module[target].repetition(), Repetition::Single);
        let part = match (module[target].address, steps) {
            (Some(Address::Module(_)), [Some(Name(output)), _] | [_, Some(Name(output))]) => {
                Part::Output(output)
            }
            (Some(Address::Module(_)), [_, Some(_)]) => Part::Refused,
            (Some(Address::Resource { .. }), [Some(first), _]) => match (first, is_single) {
                (Name(_), true) => Part::Whole,
                (Name(_), false) | (_, true) => Part::Refused,
                (key, false) => Part::Instance(key),
            },
            _ => Part::Whole,
        };
        Self { target, part }
    }

    pub(crate) fn whole(target: DeclarationId) -> Self {
        Self { target, part: Part::Whole }
    }

    /// The waits that already include this one: itself and, for an instance, the whole resource.
    pub(crate) fn implied_by(self) -> impl Iterator<Item = Self> {
        let is_instance = matches!(self.part, Part::Instance(_));
        std::iter::once(self).chain(is_instance.then_some(Self::whole(self.target)))
    }

    fn describe(self, module: &Module<'_>) -> String {
        let name = module[self.target].describe();
        match self.part {
            Part::Instance(_) => format!("one instance of `{name}`"),
            Part::Output(output) => format!("the output `{output}` of `{name}`"),
            Part::Whole | Part::Refused => format!("all of `{name}`"),
        }
    }
}

/// How `edits`, in and around `expr`, change what is waited for. The result is parsed and read as
/// Terraform would read it, so this holds for any rewrite.
pub(super) fn change<'a>(
    module: &Module<'a>,
    expr: Expr<'a>,
    edits: &[TextEdit],
) -> Option<Change> {
    let scope = scope(expr, edits);
    if !scope.descendants().any(|part| could_be_narrowed(part, module)) {
        return None;
    }
    let file = rewritten(scope, edits);
    let Some(result) = file.as_ref().and_then(File::expression) else {
        return Some(Change::Refused);
    };
    let (before, after) = (waits_in(scope, module), waits_in(result, module));
    let position =
        (0..before.len().max(after.len())).find(|&at| before.get(at) != after.get(at))?;
    let words =
        |wait: Option<&Wait<'_>>| wait.map_or("nothing".into(), |wait| wait.describe(module));
    let refusals = |all: &[Wait<'_>]| all.iter().filter(|wait| wait.part == Part::Refused).count();
    Some(if refusals(&after) > refusals(&before) {
        Change::Refused
    } else {
        Change::Waits { before: words(before.get(position)), after: words(after.get(position)) }
    })
}

/// The expression to parse again: the one that holds all the edits, widened over the attributes and
/// indexes that follow it or that use it as a key.
fn scope<'a>(expr: Expr<'a>, edits: &[TextEdit]) -> Expr<'a> {
    let wider = |inner: &Expr<'a>| {
        let outer = inner.ancestors().find_map(Expr::cast)?;
        let is_step = matches!(
            outer.kind(),
            ExprKind::GetAttribute { .. } | ExprKind::Index { .. } | ExprKind::Splat(_)
        );
        (is_step || edits.iter().any(|edit| !inner.span().contains(edit.span))).then_some(outer)
    };
    std::iter::successors(Some(expr), wider).take(2 * MAX_NESTING).last().unwrap_or(expr)
}

/// Whether a rewrite could make a reference in `expr` wait for less. Most already name their
/// instance, output or attribute, and need no second parse.
fn could_be_narrowed<'a>(expr: Expr<'a>, module: &Module<'a>) -> bool {
    module.reference(expr).is_some_and(|reference| {
        let mut steps = reference.static_steps();
        let has_parts = matches!(
            reference.subject,
            Subject::Named(Address::Resource { .. } | Address::Module(_))
        );
        has_parts && !steps.any(|(step, _)| step.name().is_some())
    })
}

fn rewritten(scope: Expr<'_>, edits: &[TextEdit]) -> Option<File> {
    let start = scope.span().start;
    let shift = |edit: &TextEdit| {
        let span =
            Span::new(edit.span.start.checked_sub(start)?, edit.span.end.checked_sub(start)?);
        Some(TextEdit::replace(span, edit.text.clone()))
    };
    let edits: Vec<_> = edits.iter().map(shift).collect::<Option<_>>()?;
    let text = apply_edits(scope.source().as_bytes(), &edits)?;
    let file = File::parse_expression("", [b"(", &text[..], b"\n)"].concat());
    file.errors().is_empty().then_some(file)
}

/// Sorted by declaration, as a rewrite may move a key in front of other references.
fn waits_in<'e>(expr: Expr<'e>, module: &Module<'_>) -> Vec<Wait<'e>> {
    let wait = |root: Expr<'e>| {
        root.as_variable()?;
        let steps = std::iter::successors(Some(root), |step| step.postfix());
        let last = steps.take_while(|step| !matches!(step.kind(), ExprKind::Splat(_))).last()?;
        Wait::of_path(&StaticPath::of(last)?, module)
    };
    let mut waits: Vec<_> = expr.descendants().filter_map(wait).collect();
    waits.sort_by_key(|wait| wait.target);
    waits
}
