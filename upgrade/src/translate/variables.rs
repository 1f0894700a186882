//! Variables: their types, from their defaults, their callers and their uses; and variable files.

use tfhint_config::{FileKind, is_automatic};

use super::bodies::{argument, statement};
use super::demands::Demand;
use super::merge::Repeats;
use super::references::last_setting;
use super::types::{Core, Layer, May, Origin, Place, Type};
use super::{Declared, Translator};
use crate::layout::Slot;
use crate::legacy::tree::{Body, Entry, Item, Sequence, Value, ValueKind};
use crate::write::sequence;

impl<'a> Translator<'a, '_> {
    /// The type that the variable has inside its module.
    pub(super) fn variable(&mut self, module: usize, name: &str) -> Type {
        let address = format!("var.{name}");
        let blocks = self.declarations(module, &address);
        let Some(first) = blocks.first() else { return Type::unknown() };
        self.remembered((module, address), |this| {
            let mut known = this.known_values(blocks, name);
            known
                .layers
                .iter_mut()
                .filter(|layer| **layer == Layer::Set)
                .for_each(|layer| *layer = Layer::List);
            known.facts.may = known.facts.may | May::EMPTY;
            known.is_filled = false;
            match known.outer().or(declared_layer(blocks)) {
                Some(layer) => this.collection_variable(known, layer, place_of(first)),
                None => this.primitive_variable(known, blocks, place_of(first)),
            }
        })
    }

    fn known_values(&mut self, blocks: &[Declared<'a>], name: &str) -> Type {
        let slot = slot_of(blocks);
        let module = blocks.first().map_or(self.scope.module, |block| block.module);
        let defaults = blocks.iter().flat_map(|block| {
            let items = block.item.body().into_iter().flat_map(|body| body.named("default"));
            items.map(|item| (block.scope().literal(), item))
        });
        let mut known = Type::nothing();
        for (scope, item) in defaults.chain(self.given(module, name).iter().copied()) {
            known = known.join(self.peek(scope, |this| this.value(&item.value, &slot).ty));
        }
        known
    }

    fn primitive_variable(&mut self, mut ty: Type, blocks: &[Declared<'a>], place: Place) -> Type {
        if ty.core == Core::Mixed {
            return ty;
        }
        if ty.core != Core::Primitive {
            ty.facts.may = ty.facts.may | Type::string().facts.may;
            ty.core = Core::Primitive;
        }
        ty.facts.origins.retain(|origin| matches!(origin, Origin::Flag(..)));
        ty.facts.origins.insert(Origin::Variable(place));
        let has_type = last_setting(blocks, "type").is_some();
        if !has_type && !self.demands.has(place, Demand::Declared) {
            ty.facts.may = ty.facts.may | May::FOREIGN;
            return ty;
        }
        let keeps_type = !has_type
            && [May::NUMBER, May::BOOL].contains(&ty.now())
            && !self.demands.has(place, Demand::Words);
        let now = if keeps_type { ty.now() } else { May::STRING };
        ty.converted_to(now)
    }

    fn collection_variable(&mut self, mut ty: Type, layer: Layer, place: Place) -> Type {
        if ty.layers.is_empty() {
            let is_open = matches!(ty.core, Core::Nothing | Core::Unknown);
            ty = if is_open {
                Type::unknown().inside(layer)
            } else {
                Type { core: Core::Mixed, ..ty }
            };
        }
        if matches!(ty.core, Core::Nothing | Core::Unknown) {
            ty.facts.may = ty.facts.may | Type::unknown().facts.may;
            ty.core = Core::Unknown;
            match self.demands.shape(place).filter(|shape| shape.starts_with(&ty.layers)) {
                Some(shape) => (ty.layers, ty.core) = (shape.to_vec(), Core::Primitive),
                None => drop(ty.facts.origins.insert(Origin::Elements(place, ty.layers.clone()))),
            }
        }
        if self.demands.has(place, Demand::Irregular) {
            ty.layers.truncate(2);
            ty.core = Core::Mixed;
        }
        if ty.core == Core::Primitive { ty.converted_to(May::STRING) } else { ty }
    }

    /// Where a value for this variable goes.
    pub(super) fn variable_slot(&self, module: usize, name: &str) -> Slot {
        slot_of(self.declarations(module, &format!("var.{name}")))
    }

    pub(super) fn variable_body(&mut self, block: &Item, body: &Body) -> Sequence<String> {
        let (module, name) = (self.scope.module, block.label(0).unwrap_or_default());
        let (constraint, slot) =
            (constraint(&self.variable(module, name)), self.variable_slot(module, name));
        let blocks = self.declarations(module, &format!("var.{name}"));
        let is_first = blocks.first().is_some_and(|first| std::ptr::eq(first.item, block));
        let mut missing = constraint.clone().filter(|_| is_first && body.get("type").is_none());
        if body.get("type").is_some() {
            self.dated();
        }

        let mut statements = self.within(self.scope.literal(), |this| {
            this.statements(
                body,
                |_| Repeats::Merge,
                |this, item| match item.name() {
                    "type" => {
                        statement(format!("type = {}", constraint.as_deref().unwrap_or("any")))
                    }
                    "default" => {
                        this.obsolete_if(!item.has_equals);
                        let added = missing.take().map(|constraint| format!("type = {constraint}"));
                        let default = argument("default", this.value(&item.value, &slot));
                        added.into_iter().flat_map(statement).chain(default).collect()
                    }
                    name => argument(name, this.value(&item.value, &Slot::Document)),
                },
            )
        });
        statements
            .entries
            .extend(missing.map(|constraint| Entry::on_own_line(format!("type = {constraint}"))));
        statements
    }

    pub(super) fn variable_file(&mut self) -> String {
        let (module, file) = (self.scope.module, self.scope.file);
        let is_refused =
            !file.source.file.errors().is_empty() || file.body.nodes().any(|item| !item.has_equals);
        self.obsolete_if(is_refused);
        sequence::file(&self.statements(
            &file.body,
            |_| Repeats::Merge,
            |this, item| {
                let name = this.renamed_here("var", item.name());
                let slot = this.variable_slot(module, item.name());
                match item.body().and_then(|items| this.completed_map(item, items, &slot)) {
                    Some(map) => statement(format!("{name} = {map}")),
                    None => argument(&name, this.value(&item.value, &slot)),
                }
            },
        ))
    }

    /// 0.11 merged a map from a file into the default. Today it replaces the default.
    fn completed_map(&mut self, item: &Item, items: &Body, slot: &Slot) -> Option<String> {
        let setters = self.given(self.scope.module, item.name()).iter();
        let setters = setters.map(|(scope, _)| scope.file.source);
        let in_files = setters.filter(|source| source.kind == FileKind::Variables);
        let mut setters: Vec<_> = in_files.map(|source| &**source.file.path()).collect();
        setters.dedup();
        if setters.len() > 1 && setters.into_iter().any(is_automatic) {
            self.todo(
                "Terraform 0.11 merged the maps that several variables files gave one variable. \
                 Today the last file wins. If this file is used with another, list all the \
                 entries here.",
            );
        }
        let blocks = self.declarations(self.scope.module, &format!("var.{}", item.name()));
        let (declared, default) = last_setting(blocks, "default")?;
        let absent = default.as_object()?.nodes().filter(|entry| items.get(entry.name()).is_none());
        let entries: Vec<_> = absent.cloned().map(Entry::on_own_line).collect();
        if entries.is_empty() {
            return None;
        }
        let on_lines = |body: Body| {
            let kind = ValueKind::Object(Body { closes_on_own_line: true, ..body });
            Value { kind, span: item.value.span }
        };
        let given = self.value(&on_lines(items.clone()), slot).code.text;
        let added = on_lines(Body { entries, ..Body::default() });
        let added =
            self.peek(declared.scope().literal(), |this| this.value(&added, slot).code.text);
        Some(format!("{}{}", given.strip_suffix('}')?, added.strip_prefix("{\n")?))
    }
}

fn place_of(declared: &Declared<'_>) -> Place {
    Place { file: declared.file.id, offset: declared.item.key.text.span.start }
}

/// The kind of collection that 0.11 took the variable for.
fn declared_layer(blocks: &[Declared<'_>]) -> Option<Layer> {
    let declared = last_setting(blocks, "type").and_then(|(_, value)| value.as_str());
    match (declared, last_setting(blocks, "default").map(|(_, value)| &value.kind)) {
        (Some("list"), _) | (None, Some(ValueKind::List(_))) => Some(Layer::List),
        (Some("map"), _) | (None, Some(ValueKind::Object(_))) => Some(Layer::Map),
        _ => None,
    }
}

fn slot_of(blocks: &[Declared<'_>]) -> Slot {
    match declared_layer(blocks) {
        Some(Layer::Map) => Slot::Any.map(),
        Some(_) => Slot::Any.list(),
        None => Slot::Any,
    }
}

/// The `type` that gives a variable the type `ty`, if it needs one.
fn constraint(ty: &Type) -> Option<String> {
    let core = match (ty.core, ty.now()) {
        (Core::Mixed, _) => return Some("any".into()),
        _ if ty.layers.is_empty() && ty.may(May::FOREIGN) => return None,
        (Core::Primitive, May::NUMBER) => "number",
        (Core::Primitive, May::BOOL) => "bool",
        (Core::Primitive, _) => "string",
        _ => "any",
    };
    let wrap = |inner, layer: &Layer| {
        format!("{}({inner})", if *layer == Layer::Map { "map" } else { "list" })
    };
    Some(ty.layers.iter().rev().fold(core.to_owned(), wrap))
}
