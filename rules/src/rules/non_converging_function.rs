use rustc_hash::FxHashSet;
use tfhint_config::language::Meaning;
use tfhint_config::{Arrival, Module, Part, Role, Segment, Severity, StaticPath};
use tfhint_syntax::Call;

use crate::context::Context;

const FUNCTIONS: [&str; 4] = ["timestamp", "plantimestamp", "uuid", "bcrypt"];
/// Words in the names of arguments and keys that exist to make something run again.
const TRIGGER_WORDS: [&str; 6] = ["always", "force", "keepers", "redeploy", "restart", "trigger"];
const LABELLED_HOPS: usize = 8;

/// A resource argument that differs on every run never lets the plan come out empty.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let mut reported = FxHashSet::default();
    for module in with_unchecked_callees(cx) {
        for call in module.calls_of(|name| FUNCTIONS.contains(&name)) {
            for arrival in cx.project.arrivals(module, call.expr()) {
                let is_write_only = || {
                    arrival.hops.last().is_some_and(|last| {
                        cx.project.is_write_only(last.module, arrival.resource, &arrival.path)
                    })
                };
                if !is_ignored(&arrival)
                    && !is_write_only()
                    && reported.insert((arrival.attribute, arrival.path.clone()))
                {
                    report(call, &arrival, cx);
                }
            }
        }
    }
}

/// The module, and the modules below it that are not linted themselves, such as installed ones.
/// Their outputs can carry a changing value too.
fn with_unchecked_callees<'r, 'a>(cx: &Context<'r, 'a>) -> Vec<&'r Module<'a>> {
    let (mut modules, mut seen) = (vec![cx.module], FxHashSet::default());
    let mut next = 0;
    while let Some(&module) = modules.get(next) {
        let callees = module.all("module").filter_map(|call| cx.project.callee(module, call));
        modules.extend(
            callees.filter(|child| child.folder.role != Role::Checked && seen.insert(child.id)),
        );
        next += 1;
    }
    modules
}

fn is_ignored(arrival: &Arrival<'_, '_>) -> bool {
    let Some(list) = arrival.resource.lifecycle.value("ignore_changes") else { return false };
    let mut entries = list.as_tuple().into_iter().flatten().filter_map(StaticPath::of_maybe_quoted);
    list.as_tuple().is_none() || entries.any(|entry| covers(&entry.0, &arrival.path))
}

/// Whether the value is there in order to change: it sets a trigger, or a resource that is one.
fn is_trigger(arrival: &Arrival<'_, '_>) -> bool {
    let keys = arrival.path.iter().filter_map(|part| match part {
        Part::Key(key) => Some(*key),
        _ => None,
    });
    let mut names = keys.chain([arrival.attribute.name().text()]).map(str::to_ascii_lowercase);
    let replaces_another = |module: &Module<'_>| {
        let mut uses = module.references_to(arrival.resource.id);
        uses.any(|reference| module.argument(reference).meaning == Meaning::Triggers)
    };
    names.any(|name| TRIGGER_WORDS.iter().any(|word| name.contains(word)))
        || arrival.hops.last().is_some_and(|last| replaces_another(last.module))
}

fn covers(entry: &[Segment<'_>], path: &[Part<'_>]) -> bool {
    match (entry, path) {
        ([], _) | (_, [Part::Mixed, ..]) => true,
        ([Segment::Name(name) | Segment::Key(name), entry @ ..], [Part::Key(key), path @ ..]) => {
            name == key && covers(entry, path)
        }
        ([Segment::Position(digits), entry @ ..], [Part::Position(position), path @ ..]) => {
            digits.parse() == Ok(*position) && covers(entry, path)
        }
        ([_, entry @ ..], [Part::Any, path @ ..]) => covers(entry, path),
        // The index of a nested block, which the path does not hold.
        ([Segment::Position(_), entry @ ..], [Part::Key(_), ..]) => covers(entry, path),
        _ => false,
    }
}

fn report<'a>(call: Call<'a>, arrival: &Arrival<'_, 'a>, cx: &mut Context<'_, 'a>) {
    let Some(shown) = arrival.hops.iter().rposition(|hop| hop.module.folder.role == Role::Checked)
    else {
        return;
    };
    let (function, argument) = (call.function(), arrival.attribute.name().text());
    let summary = format!(
        "`{function}` changes `{argument}` of `{}` on every run",
        arrival.resource.describe()
    );
    let finding = cx.report(arrival.hops[shown].expr, summary);
    finding.detail("Every plan will then update or replace the resource. Keep the value in a `time_static` or `random_*` resource, or list the argument in `ignore_changes`.");
    if is_trigger(arrival) {
        finding.severity = Severity::Hint;
        finding.detail("A trigger that always changes makes every apply run the resource again, so no plan is ever empty. If that is not meant, use a hash of the inputs instead.");
    }
    let last = arrival.hops.len() - 1;
    for (index, hop) in arrival
        .hops
        .iter()
        .enumerate()
        .filter(|&(index, _)| index != shown && (index < LABELLED_HOPS || index == last))
    {
        let message = if index == 0 {
            "this gives a new value on every run"
        } else if index == last {
            "the value reaches the resource here"
        } else {
            "the value passes through here"
        };
        finding.related(hop.expr, message);
    }
}
