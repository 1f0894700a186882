//! A plan as a short tree of instances and outputs.

use std::io::{self, Write};

use tfhint_analyzer::plan::{Action, Change, DestroyReason, Key, Plan, ReadReason};
use tfhint_values::{Marks, Value, counted};

use super::escape::printable;

/// When more instances of a resource than this have the same action, they share one line.
const MOST_LISTED: usize = 5;

pub(super) fn write(out: &mut dyn Write, plan: &Plan, has_state: bool) -> io::Result<()> {
    let mut line = |text: String| writeln!(out, "{}", printable(&text));
    let shown: Vec<_> = plan
        .changes
        .iter()
        .filter(|change| change.action != Action::Keep || change.previous.is_some())
        .collect();
    for in_module in shown.chunk_by(|a, b| a.address.module == b.address.module) {
        let module = &in_module[0].address.module;
        let indentation =
            if module.0.is_empty() { "" } else { line(module.to_string()).map(|()| "  ")? };
        let is_alike = |a: &&Change, b: &&Change| {
            (&a.address.kind, &a.address.name, &a.action)
                == (&b.address.kind, &b.address.name, &b.action)
                && a.previous.is_none()
                && b.previous.is_none()
        };
        for alike in in_module.chunk_by(is_alike) {
            match alike {
                [first, .., last] if alike.len() > MOST_LISTED => {
                    line(format!(
                        "{indentation}{}",
                        describe(
                            first,
                            &format!(" … {} ({} instances)", last.address.key, alike.len())
                        )
                    ))?;
                }
                _ => alike.iter().try_for_each(|change| {
                    line(format!("{indentation}{}", describe(change, "")))
                })?,
            }
        }
    }
    plan.unexpanded
        .iter()
        .try_for_each(|name| line(format!("? {name}: tfhint cannot work out its instances")))?;
    for (address, outcome) in &plan.checks {
        line(format!(
            "{address}: {}",
            outcome.map_or("unknown", |passes| if passes { "passes" } else { "fails" })
        ))?;
    }
    if !plan.outputs.is_empty() {
        line(String::new())?;
        line("Outputs:".to_owned())?;
    }
    for output in &plan.outputs {
        let text = format!("{} = {}", output.name, value(&output.value));
        text.lines().try_for_each(|part| line(format!("  {part}")))?;
    }
    line(String::new())?;
    line(totals(plan))?;
    if has_state {
        line("Updates and replacements need the provider, and are not predicted.".to_owned())?;
    }
    Ok(())
}

fn value(value: &Value) -> String {
    match value.is_known() {
        _ if value.marks().has(Marks::SECRET) => "(sensitive value)".to_owned(),
        false if value.marks().has(Marks::APPROXIMATE) => "(unknown to tfhint)".to_owned(),
        _ => value.to_string(),
    }
}

fn describe(change: &Change, range: &str) -> String {
    let (sign, why) = match &change.action {
        Action::Create => ("+", None),
        Action::Keep => ("=", None),
        Action::Import(_) => ("=", Some("imported")),
        Action::Replace => ("±", Some("replaced, because it is tainted")),
        Action::Forget => (".", Some("forgotten, but not destroyed")),
        Action::Read(ReadReason::UnknownArgument) => {
            ("<", Some("read during the apply: an argument is unknown"))
        }
        Action::Read(ReadReason::PendingDependency) => {
            ("<", Some("read during the apply: it depends on a pending change"))
        }
        Action::Read(ReadReason::InCheck) => {
            ("<", Some("read again after the apply, for its check"))
        }
        Action::Destroy(reason) => (
            "-",
            Some(match reason {
                DestroyReason::NoResource => "no longer declared",
                DestroyReason::NoModule => "its module instance is gone",
                DestroyReason::NoMoveTarget => "moved to an address that is not declared",
                DestroyReason::WrongRepetition if change.address.key == Key::None => {
                    "the resource now has instance keys"
                }
                DestroyReason::WrongRepetition => {
                    "the resource no longer uses this kind of instance key"
                }
                DestroyReason::CountIndex => "its index is out of range for `count`",
                DestroyReason::EachKey => "`for_each` no longer has its key",
            }),
        ),
    };
    let notes: Vec<_> = change
        .previous
        .iter()
        .map(|previous| format!("moved from {previous}"))
        .chain(why.map(str::to_owned))
        .collect();
    let notes = if notes.is_empty() { String::new() } else { format!(": {}", notes.join("; ")) };
    format!("{sign} {}{range}{notes}", change.address.local())
}

fn totals(plan: &Plan) -> String {
    let count =
        |test: fn(&Change) -> bool| plan.changes.iter().filter(|change| test(change)).count();
    let always = [
        (count(|c| matches!(c.action, Action::Create | Action::Replace)), "create"),
        (count(|c| matches!(c.action, Action::Destroy(_) | Action::Replace)), "destroy"),
    ];
    let others = [
        (count(|change| change.previous.is_some()), "move"),
        (count(|change| matches!(change.action, Action::Import(_))), "import"),
        (count(|change| change.action == Action::Forget), "forget"),
        (count(|change| change.action == Action::Keep), "keep"),
    ];
    let parts = always.into_iter().chain(others.into_iter().filter(|(count, _)| *count > 0));
    let unknown = match plan.unexpanded.len() {
        0 => String::new(),
        count => format!(", and the unknown instances of {} marked `?`", counted(count, "block")),
    };
    format!(
        "Plan: {}{unknown}.",
        parts.map(|(count, verb)| format!("{count} to {verb}")).collect::<Vec<_>>().join(", ")
    )
}
