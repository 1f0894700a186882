//! Bodies that a provider defines, where only its schema tells a block from an argument.

use std::rc::Rc;

use tfhint_syntax::is_identifier;

use super::expression::Typed;
use super::merge::{Repeats, merged};
use super::types::Layer;
use super::{Translator, guess};
use crate::layout::{Blocks, Layout, Slot};
use crate::legacy::descend;
use crate::legacy::tree::{Body, Entry, Item, Sequence, Trivia, Value, ValueKind};
use crate::todo;
use crate::write::sequence;

/// The statements that one 0.11 item is rewritten to.
pub(super) type Statements = Vec<Entry<String>>;

pub(super) fn statement(text: String) -> Statements {
    vec![Entry::on_own_line(text)]
}

pub(super) fn argument(name: &str, value: Typed) -> Statements {
    statement(format!("{name} = {}", value.code.into_value()))
}

impl Translator<'_, '_> {
    /// Rewrites each item, and puts its comments and the notes made for it around the result.
    pub(super) fn statements(
        &mut self,
        body: &Body,
        repeats: impl Fn(&Item) -> Repeats,
        mut rewrite: impl FnMut(&mut Self, &Item) -> Statements,
    ) -> Sequence<String> {
        let outer_notes = std::mem::take(&mut self.notes);
        let body = merged(body, self.text(), repeats);
        let mut entries = Vec::new();
        for entry in &body.entries {
            let mut statements = descend(|| rewrite(self, &entry.node));
            if statements.is_empty() {
                statements = statement(String::new());
            }
            let notes = std::mem::take(&mut self.notes);
            let todos = notes.todos.iter().flat_map(|message| todo::comment_lines(message));
            let notes = notes.comments.into_iter().chain(todos).map(Trivia::Comment);
            let is_one = statements.len() == 1;
            if let Some(first) = statements.first_mut() {
                first.before.splice(0..0, entry.before.iter().cloned().chain(notes));
                first.starts_line = entry.starts_line || !is_one;
            }
            if let Some(last) = statements.last_mut() {
                last.after.extend(entry.after.iter().cloned());
            }
            entries.extend(statements);
        }
        self.notes = outer_notes;
        body.with_entries(entries)
    }

    /// The layout of a `resource`, `data` or `provider` block.
    pub(super) fn layout_of(&mut self, block: &Item) -> Option<Rc<Layout>> {
        let kind = block.label(0)?;
        if kind == "terraform_remote_state" {
            let maps = ["config", "defaults"].map(|name| (name, Slot::Any.map()));
            let strings = ["backend", "workspace"].map(|name| (name, Slot::Text));
            return Some(Layout::of(maps.into_iter().chain(strings)).into());
        }
        let provider = provider_of(block);
        let layout = self.layouts.of(self.scope.module, self.module(), provider, block);
        if layout.is_none() {
            self.results
                .entry(self.scope.module)
                .or_default()
                .without_schema
                .insert(provider.into());
        }
        layout
    }

    /// `special` rewrites the items that belong to Terraform rather than to the provider.
    pub(super) fn provider_body(
        &mut self,
        body: &Body,
        layout: &Layout,
        mut special: impl FnMut(&mut Self, &Item) -> Option<Statements>,
    ) -> Sequence<String> {
        let provider = self.scope.resource.map_or("", provider_of);
        let slot = |item: &Item| match layout.slot(item.name()) {
            Some(slot) => guess::Guess { slot: slot.clone(), is_doubtful: false },
            None => guess::slot(item, body, provider),
        };
        let repeats = |item: &Item| match slot(item).slot {
            _ if item.name() == "provisioner" => Repeats::Keep,
            _ if matches!(item.name(), "connection" | "lifecycle" | "timeouts") => Repeats::Merge,
            Slot::Blocks(_) if item.labels.is_empty() => Repeats::Keep,
            Slot::List(_) | Slot::Set(_) => Repeats::Collect,
            _ => Repeats::Merge,
        };
        self.statements(body, repeats, |this, item| {
            special(this, item).unwrap_or_else(|| {
                let guess = slot(item);
                if guess.is_doubtful {
                    this.todo(format!(
                        "Without the provider's schema, tfhint cannot tell whether `{}` is a map \
                         or a block. If it is a block, remove the `=`.",
                        item.name()
                    ));
                }
                this.setting(item, &guess.slot, layout, body)
            })
        })
    }

    fn setting(&mut self, item: &Item, slot: &Slot, layout: &Layout, body: &Body) -> Statements {
        let name = item.name();
        if !is_identifier(name) {
            self.todo(format!(
                "`{name}` cannot be the name of an argument today. If it set one key of a map, \
                 move it into that map."
            ));
            return self.commented_out(item);
        }
        let is_certain =
            layout.slot(name).is_some() || matches!(name, "tags" | "triggers" | "vars");
        let Slot::Blocks(blocks) = slot else {
            self.obsolete_if(is_certain && !item.has_equals);
            let value = self.value(&item.value, slot);
            let may_be_blocks = value.ty.is_list() && value.ty.layers.get(1) == Some(&Layer::Map);
            if may_be_blocks && !is_certain {
                self.todo(format!(
                    "Without the provider's schema, tfhint cannot tell whether `{name}` is an \
                     argument. If it is a block, write a `dynamic \"{name}\"` block over this \
                     list."
                ));
            }
            return argument(name, value);
        };
        self.obsolete_if(is_certain && item.has_equals && !blocks.is_argument);
        let is_empty = item.value.as_list().is_some_and(|list| list.entries.is_empty());
        if is_empty && blocks.is_argument && body.named(name).count() == 1 {
            return argument(name, self.value(&item.value, &Slot::Any));
        }
        self.blocks(name, &item.value, blocks, layout)
    }

    pub(super) fn commented_out(&mut self, item: &Item) -> Statements {
        self.notes.comments.extend(item.value.comments());
        let written = self.source(item.key.text.span.to(item.value.span));
        let lines = written.lines().map(|line| Trivia::Comment(format!("# {}", line.trim())));
        vec![Entry { before: lines.collect(), ..Entry::on_own_line(String::new()) }]
    }

    fn blocks(
        &mut self,
        name: &str,
        value: &Value,
        blocks: &Blocks,
        parent: &Layout,
    ) -> Statements {
        let list = match &value.kind {
            ValueKind::List(list) => list,
            ValueKind::Object(body) => {
                let body = self.provider_body(body, &blocks.layout, |_, _| None);
                return statement(sequence::block(name, &body));
            }
            _ => return self.dynamic_block(name, value, blocks, parent),
        };
        self.notes.comments.extend(list.opening.iter().cloned());
        let mut statements = Statements::new();
        for entry in &list.entries {
            let mut inner = descend(|| self.blocks(name, &entry.node, blocks, parent));
            if inner.is_empty() {
                inner = statement(String::new());
            }
            if let Some(first) = inner.first_mut() {
                first.before.splice(0..0, entry.before.iter().cloned());
            }
            if let Some(last) = inner.last_mut() {
                last.after.extend(entry.after.iter().cloned());
            }
            statements.extend(inner);
        }
        if list.closing.iter().any(|trivia| *trivia != Trivia::BlankLine) {
            statements
                .push(Entry { before: list.closing.clone(), ..Entry::on_own_line(String::new()) });
        }
        statements
    }
}

/// The local name of the provider that a block belongs to.
fn provider_of(block: &Item) -> &str {
    let kind = block.label(0).unwrap_or_default();
    let chosen = block.body().and_then(|body| body.get("provider")).and_then(Value::as_str);
    match chosen {
        _ if block.name() == "provider" => kind,
        Some(chosen) => chosen.split('.').next().unwrap_or(chosen),
        None => kind.split('_').next().unwrap_or(kind),
    }
}
