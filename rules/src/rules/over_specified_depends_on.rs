use tfhint_config::language::{Address, Meaning};
use tfhint_config::{Argument, Repetition, Segment};
use tfhint_syntax::Span;

use crate::context::Context;
use crate::edits::replace_code;

/// `depends_on = [r[0]]` waits for one instance of a resource, but for every instance of a module.
pub(crate) fn check<'a>(argument: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    if argument.meaning != Meaning::DependsOn {
        return;
    }
    for entry in argument.attribute.value().as_tuple().into_iter().flatten() {
        let Some(reference) = cx.module.leading_reference(entry) else { continue };
        let Some(target) = reference.target.map(|target| &cx.module[target]) else { continue };
        // Without its key, `module.m[0].x` would not be a valid reference.
        let mut steps = reference.static_steps();
        let (Some((Segment::Key(_) | Segment::Position(_), indexed)), None) =
            (steps.next(), steps.next())
        else {
            continue;
        };
        if indexed != entry || matches!(target.repetition(), Repetition::Single) {
            continue;
        }
        let name = target.describe();
        let (summary, detail) = match target.address {
            Some(Address::Module(_)) => (
                format!("`depends_on` names one instance of `{name}`, but waits for all of them"),
                format!("Terraform ignores the key of a module in `depends_on`. Write `{name}`."),
            ),
            Some(Address::Resource { .. }) => (
                format!("`depends_on` waits for only one instance of `{name}`"),
                format!(
                    "Terraform may create or update the other instances after this block. To \
                     wait for all of them, write `{name}`."
                ),
            ),
            _ => continue,
        };
        let key = Span::new(reference.expr.span().end, entry.span().end);
        cx.report(entry, summary)
            .detail(detail)
            .safe_fix("Remove the instance key", replace_code(entry.file(), key, ""));
        cx.judge_last_fix(entry);
    }
}
