//! `depends_on` and `lifecycle`, whose strings become references.

use std::collections::BTreeSet;

use tfhint_syntax::is_identifier;

use super::Translator;
use super::bodies::{Statements, argument, statement};
use super::merge::Repeats;
use super::references::{attribute_step, is_index};
use crate::layout::{Layout, Nesting, Presence, Slot};
use crate::legacy::tree::{Body, Entry, Item, Sequence, Value};
use crate::write::sequence;
use crate::write::strings::quoted;

impl Translator<'_, '_> {
    pub(super) fn depends_on(&mut self, value: &Value) -> Statements {
        let references = as_list(value).map(|element| {
            let text = element.as_str().unwrap_or_default();
            let segments: Vec<_> = text.trim_start_matches("${").trim_end_matches('}').split('.').collect();
            match segments[..] {
                ["data", kind, name, ..] => format!("data.{kind}.{}", self.renamed_here(&format!("data.{kind}"), name)),
                [kind, name, ..] if is_identifier(kind) => format!("{kind}.{}", self.renamed_here(kind, name)),
                _ => {
                    self.todo("Each entry of depends_on must name a resource or a module, without quotes.");
                    self.value(element, &Slot::Any).code.text
                }
            }
        });
        statement(format!("depends_on = {}", sequence::list(&references)))
    }

    pub(super) fn lifecycle(
        &mut self,
        block: &Item,
        layout: &Layout,
        resource: &Body,
    ) -> Option<Statements> {
        self.obsolete_if(block.has_equals);
        let body = self.statements(
            block.body()?,
            |_| Repeats::Merge,
            |this, item| {
                if item.name() == "ignore_changes" {
                    return this.ignore_changes(&as_list(&item.value), layout, resource);
                }
                let switch = this.value(&item.value, &Slot::Any);
                argument(item.name(), this.as_condition(switch))
            },
        );
        Some(statement(sequence::block("lifecycle", &body)))
    }

    fn ignore_changes(
        &mut self,
        list: &Sequence<Value>,
        layout: &Layout,
        resource: &Body,
    ) -> Statements {
        if list.nodes().any(|key| matches!(key.as_str(), Some("*" | ""))) {
            self.dated();
            self.notes.comments.extend(list.comments().cloned());
            return statement("ignore_changes = all".into());
        }
        let (mut entries, mut seen) = (Vec::new(), BTreeSet::new());
        for entry in &list.entries {
            let mut paths =
                self.ignored_paths(entry.node.as_str().unwrap_or_default(), layout, resource);
            paths.retain(|path| seen.insert(path.clone()));
            let mut paths = paths.into_iter();
            entries.push(entry.with(paths.next().unwrap_or_default()));
            entries.extend(
                paths.map(|path| Entry {
                    starts_line: entry.starts_line,
                    ..Entry::on_own_line(path)
                }),
            );
        }
        statement(format!("ignore_changes = {}", sequence::list(&list.with_entries(entries))))
    }

    /// 0.11 ignored every flat key that started with the text, such as `name_prefix` for "name".
    fn ignored_paths(&mut self, prefix: &str, layout: &Layout, resource: &Body) -> Vec<String> {
        let steps: Vec<_> =
            prefix.split('.').take_while(|step| !matches!(*step, "%" | "#" | "*" | "")).collect();
        self.obsolete_if(prefix.contains(['%', '#', '*']));
        let Some((name, rest)) = steps.split_first() else { return Vec::new() };
        let slot = layout.slot(name);
        let is_known = slot.is_some() || layout.fields.is_empty() && is_identifier(name);
        let mut paths: Vec<_> =
            is_known.then(|| self.ignored_path(name, rest, slot)).into_iter().collect();
        if !prefix.contains('.') {
            let is_set = |other: &str| resource.get(other).is_some();
            let longer = layout.fields.iter().filter(|(other, field)| {
                other.starts_with(name)
                    && other != name
                    && field.presence != Presence::ReadOnly
                    && (!is_known || is_set(other))
            });
            paths.extend(longer.map(|(other, _)| other.clone()));
        }
        if paths.is_empty() {
            self.todo(format!(
                "`ignore_changes` had the entry {}, which matches no argument, so it did nothing \
                 and was removed. If it was misspelled, add the right name.",
                quoted(prefix)
            ));
        }
        paths
    }

    fn ignored_path(&mut self, name: &str, mut steps: &[&str], mut slot: Option<&Slot>) -> String {
        let mut path = name.to_owned();
        while let Some((step, rest)) = steps.split_first() {
            let is_set = matches!(slot, Some(Slot::Set(_)))
                || matches!(slot, Some(Slot::Blocks(blocks)) if blocks.nesting == Nesting::Set);
            if is_set {
                self.todo(format!(
                    "`ignore_changes` can no longer name one element of the set `{path}`, so it \
                     now ignores the whole set. Check that this hides no change that you need."
                ));
                break;
            }
            let is_map = matches!(slot, Some(Slot::Map(_)))
                || slot.is_none() && !is_index(step) && !path.ends_with(']');
            if is_map {
                return format!("{path}[{}]", quoted(&steps.join(".")));
            }
            path += &if is_index(step) { format!("[{step}]") } else { attribute_step(step) };
            slot = match slot {
                Some(Slot::Blocks(blocks)) if !is_index(step) => blocks.layout.slot(step),
                Some(Slot::List(element)) => Some(element),
                other => other,
            };
            steps = rest;
        }
        path
    }
}

/// A single value stood for a list of one.
fn as_list(value: &Value) -> Sequence<Value> {
    value.as_list().cloned().unwrap_or_else(|| {
        let only = Entry { starts_line: false, ..Entry::on_own_line(value.clone()) };
        Sequence { entries: vec![only], ..Sequence::default() }
    })
}
