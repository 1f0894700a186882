//! `dynamic` blocks, for blocks that 0.11 took from a computed list of maps.

use super::Translator;
use super::bodies::{Statements, argument, statement};
use super::demands::Demand;
use super::types::Layer;
use crate::layout::{Blocks, Layout, Presence, Slot};
use crate::legacy::tree::Value;
use crate::write::code::Code;
use crate::write::strings::quoted;

/// Some schemas nest into thousands of blocks.
const MAX_DEPTH: usize = 4;

impl Translator<'_, '_> {
    pub(super) fn dynamic_block(
        &mut self,
        name: &str,
        value: &Value,
        blocks: &Blocks,
        parent: &Layout,
    ) -> Statements {
        let source = self.value(value, &Slot::Any);
        let fields = &blocks.layout.fields;
        if fields.is_empty() {
            self.todo(format!(
                "Write a `dynamic \"{name}\"` block over this value. Its arguments are not known \
                 without the provider's schema."
            ));
            return argument(name, source);
        }
        if parent.fields.get(name).is_some_and(|field| field.presence == Presence::Defaulted)
            && !source.ty.is_filled
        {
            self.todo(format!(
                "If this list is empty there is no `{name}` block, and the provider keeps the \
                 existing ones, where Terraform 0.11 removed them. If you rely on that, set \
                 `{name} = []` in that case."
            ));
        }
        let (collection, object) = match source.ty.outer() {
            Some(Layer::Map) => (source.code.in_list(), source.ty),
            Some(_) => (source.code, source.ty.element(Layer::List)),
            None => {
                (Code::call("flatten", [source.code.in_list()]), source.ty.element(Layer::List))
            }
        };
        self.wanted.digits_under(&object, |key| {
            key.is_none_or(|key| reads_as_text(&blocks.layout, key, 0))
        });
        let settings = object.element(Layer::Map);
        if fields.values().all(|field| field.slot.is_primitive()) {
            self.wanted.primitives(&settings);
        } else {
            self.wanted.make(&settings, Demand::Irregular);
        }
        statement(self.generated(name, collection, &blocks.layout, 0))
    }

    fn generated(&mut self, name: &str, collection: Code, layout: &Layout, depth: usize) -> String {
        let (mut arguments, mut nested) = (String::new(), String::new());
        for (key, field) in
            layout.fields.iter().filter(|(_, field)| field.presence != Presence::ReadOnly)
        {
            let value = format!("{name}.value.{key}");
            match (&field.slot, field.presence) {
                (Slot::Blocks(_), _) if depth >= MAX_DEPTH => self.todo(format!(
                    "Blocks that are nested more than {MAX_DEPTH} deep are left out here. Add those that you use."
                )),
                (Slot::Blocks(blocks), _) => {
                    // 0.11 took one map, or a list of them.
                    let inner = Code::closed(format!("flatten([try({value}, [])])"));
                    nested += &format!("\n{}\n", self.generated(key, inner, &blocks.layout, depth + 1));
                }
                (_, Presence::Required) => arguments += &format!("{key} = {value}\n"),
                _ => arguments += &format!("{key} = lookup({name}.value, {}, null)\n", quoted(key)),
            }
        }
        let content = arguments + &nested;
        let (content, collection) = (content.trim_start(), collection.into_value());
        format!("dynamic \"{name}\" {{\nfor_each = {collection}\n\ncontent {{\n{content}}}\n}}")
    }
}

/// Whether a boolean under `key`, at any depth, would be read as a string or a number.
fn reads_as_text(layout: &Layout, key: &str, depth: usize) -> bool {
    layout.fields.iter().any(|(name, field)| match &field.slot {
        Slot::Blocks(blocks) => depth < MAX_DEPTH && reads_as_text(&blocks.layout, key, depth + 1),
        slot => name == key && !matches!(slot, Slot::Bool),
    })
}
