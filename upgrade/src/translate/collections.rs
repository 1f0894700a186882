//! FolderCalls of the functions that take or give lists and maps.

use super::Translator;
use super::demands::Demand;
use super::expression::Typed;
use super::functions::{derived_string, is_legacy_function, rebuilt};
use super::types::{Core, Facts, Layer, May, Old, Origin, Type};
use crate::layout::Slot;
use crate::legacy::interpolation::{Call, Expr, ExprKind};
use crate::legacy::tree::{Entry, Sequence};
use crate::write::code::Code;
use crate::write::{sequence, strings};

/// A `map()` call longer than this is written with one item a line.
const MAX_INLINE_MAP: usize = 80;

impl Translator<'_, '_> {
    pub(super) fn collection_call(&mut self, call: &Call) -> Typed {
        match (call.name.as_str(), &call.arguments[..]) {
            ("list", _) => self.list_call(call),
            ("map", arguments) if arguments.len() % 2 == 0 => self.map_call(call),
            ("lookup", [map, key]) => {
                let map = self.expression(map, &Slot::Any);
                let key = self.expression(key, &Slot::Text);
                let entry = self.entry(map, key);
                Typed::new(entry.code, self.primitive(entry.ty))
            }
            ("element", [list, index]) => self.element_call(call, list, index),
            ("coalescelist", [_, ..]) => {
                let first = self.joined_lists(call);
                // If every list was empty, 0.11 gave an empty one. Today that is an error.
                let guarded = || Code::call("try", [first.code.clone(), Code::closed("[]")]);
                if first.ty.is_filled { first } else { Typed::new(guarded(), first.ty) }
            }
            ("concat", [_, ..]) => self.joined_lists(call),
            _ => {
                let mut arguments = self.arguments(call);
                let ty = self.converted_call(&call.name, &mut arguments);
                Typed::new(rebuilt(call, arguments), ty)
            }
        }
    }

    /// Converts the arguments in place, and returns the type of the result.
    fn converted_call(&mut self, name: &str, arguments: &mut [Typed]) -> Type {
        let integer = |this: &mut Self, value| this.as_number(value, Old::Integer);
        match (name, arguments) {
            ("lookup", [map, key, default]) => {
                self.update(key, Self::as_text);
                self.update(default, Self::store);
                let found = self.entry(map.clone(), key.clone()).ty;
                let found = self.primitive(found);
                // A map of a declared type converts the default; an object does not.
                let kept = default.ty.now() | found.now();
                let mut ty = found.join(default.ty.clone());
                ty.facts.may = ty.facts.may | kept;
                ty
            }
            ("contains" | "index", [list, sought]) => {
                let both_numbers =
                    list.ty.is_surely(May::NUMBER) && sought.ty.is_surely(May::NUMBER);
                let is_word = sought.literal.as_deref().is_some_and(is_plain_word);
                if !both_numbers && !is_word {
                    self.update(list, Self::as_strings);
                    self.update(sought, Self::as_string);
                }
                if name == "contains" {
                    return Type::bool();
                }
                self.update(list, Self::as_ordered);
                Type::natural()
            }
            ("join", [separator, lists @ ..]) => {
                self.update(separator, Self::as_text);
                lists.iter_mut().for_each(|list| drop(self.texts_in(list, Layer::List)));
                let mut ty = derived_string(lists);
                ty.facts.may = ty.facts.may | separator.ty.facts.may.only(May::WIDE);
                ty
            }
            ("split", [separator, text]) => {
                self.update(separator, Self::as_text);
                self.update(text, Self::as_text);
                let mut ty = derived_string(std::slice::from_ref(text));
                if let Some(separator) = separator.literal.as_deref().filter(|s| !s.is_empty()) {
                    let parts = text.ty.facts.samples.iter().flat_map(|s| s.split(separator));
                    parts.for_each(|part| ty.facts.absorb(Facts::of_text(part)));
                }
                let is_filled = !separator.ty.may(May::EMPTY);
                Type { is_filled, ..ty.inside(Layer::List) }
            }
            ("compact" | "sort", [list]) => self.texts_in(list, Layer::List).inside(Layer::List),
            ("distinct", [list]) => {
                self.wanted.make(&list.ty, Demand::Digit);
                if list.ty.may(May::NUMBER) && list.ty.may(May::BOOL) {
                    self.update(list, Self::as_strings);
                }
                relisted(&list.ty)
            }
            ("slice", [list, from, to]) => {
                self.update(list, Self::as_ordered);
                self.update(from, integer);
                self.update(to, integer);
                relisted(&list.ty)
            }
            ("chunklist", [list, size]) => {
                self.update(list, Self::as_convertible);
                self.update(size, integer);
                relisted(&list.ty).inside(Layer::List)
            }
            ("flatten", [list]) => {
                let mut ty = list.ty.clone();
                while ty.is_list() {
                    ty = ty.element(Layer::List);
                }
                if ty.is_opaque() {
                    ty.facts.forget_shapes();
                }
                ty.inside(Layer::List)
            }
            ("keys", [map]) => {
                let may = May::WIDE.when(map.ty.may(May::WIDE));
                Type::new(Core::Primitive, Type::string().facts.may | may).inside(Layer::List)
            }
            ("values", [map]) => map.ty.clone().element(Layer::Map).inside(Layer::List),
            ("merge", maps @ [_, ..])
                if maps.iter().all(|map| map.ty.outer() == Some(Layer::Map)) =>
            {
                Type::join_all(maps.iter().map(|map| map.ty.clone()))
            }
            ("merge", maps) => {
                let elements = maps.iter().map(|map| map.ty.clone().element(Layer::Map));
                Type::join_all(elements).inside(Layer::Map)
            }
            ("zipmap", [keys, values]) => {
                self.update(keys, Self::as_ordered);
                self.update(values, Self::as_ordered);
                self.texts_in(keys, Layer::List);
                let mut ty = values.ty.clone().element(Layer::List);
                ty.facts.origins = unkeyed(ty.facts.origins.into_iter());
                ty.inside(Layer::Map)
            }
            ("matchkeys", [values, keys, sought]) => {
                self.update(values, Self::as_convertible);
                self.update(keys, Self::as_strings);
                self.update(sought, Self::as_strings);
                relisted(&values.ty)
            }
            ("transpose", [map]) => {
                self.wanted.make(&map.ty, Demand::Digit);
                self.wanted.primitives(&map.ty.clone().element(Layer::Map).element(Layer::List));
                Type::string().inside(Layer::List).inside(Layer::Map)
            }
            ("jsonencode", [value]) => {
                let convert =
                    if value.ty.is_primitive() { Self::as_string } else { Self::as_strings };
                self.update(value, convert);
                let mut ty = derived_string(std::slice::from_ref(value));
                ty.facts.may = ty.facts.may.without(May::EMPTY);
                ty
            }
            _ => {
                let problem =
                    if is_legacy_function(name) { "with these arguments" } else { "at all" };
                self.todo(format!(
                    "Terraform 0.11 could not call `{name}` {problem}. Check this call."
                ));
                Type::unknown()
            }
        }
    }

    fn update(&mut self, value: &mut Typed, convert: impl FnOnce(&mut Self, Typed) -> Typed) {
        *value = convert(self, value.clone());
    }

    /// Prepares a list for a function that converts all its elements to one type.
    fn as_convertible(&mut self, list: Typed) -> Typed {
        if list.ty.may(May::NUMBER) && list.ty.may(May::BOOL) {
            self.as_strings(list)
        } else {
            list
        }
    }

    /// The elements of a collection that a function converts to strings by itself.
    pub(super) fn texts_in(&mut self, collection: &Typed, layer: Layer) -> Type {
        let elements = collection.ty.clone().element(layer);
        self.wanted.make(&elements, Demand::Digit);
        self.primitive(elements).converted_to(May::STRING)
    }

    /// The type of a value that 0.11 insisted was a primitive.
    fn primitive(&mut self, mut ty: Type) -> Type {
        self.wanted.primitives(&ty);
        ty.facts.forget_shapes();
        if ty.layers.is_empty() && ty.core == Core::Nothing {
            return Type::string();
        }
        if ty.layers.is_empty() { Type { core: Core::Primitive, ..ty } } else { ty }
    }

    /// `map[key]`
    pub(super) fn entry(&mut self, map: Typed, key: Typed) -> Typed {
        let key = self.as_text(key);
        let ty = match &key.literal {
            Some(key) => map.ty.under(key),
            None => map.ty.element(Layer::Map),
        };
        Typed::new(map.code.index(key.code), ty)
    }

    fn element_call(&mut self, call: &Call, list: &Expr, index: &Expr) -> Typed {
        if let ExprKind::Reference(name) = &list.kind
            && self.is_own_instance(name, index)
        {
            return self.reference(name, Some(index));
        }
        let list = match &list.kind {
            // `element` fails on an empty list anyway, so `coalescelist` needs no `try` here.
            ExprKind::Call(inner) if inner.name == "coalescelist" => self.joined_lists(inner),
            ExprKind::Call(inner) if let Some(padded) = padded_choice(inner, index) => {
                self.joined_lists(&padded)
            }
            _ => self.expression(list, &Slot::Any),
        };
        let list = self.as_ordered(list);
        // 0.11 parsed the index from decimal text, so a leading zero does not mean octal.
        let index = self.expression(index, &Slot::Any);
        let index = self.as_number(index, Old::Float);
        let ty = self.primitive(list.ty.clone().element(Layer::List));
        Typed::new(rebuilt(call, [list, index]), ty)
    }

    fn joined_lists(&mut self, call: &Call) -> Typed {
        let lists: Vec<_> =
            self.arguments(call).into_iter().map(|list| self.as_list(list)).collect();
        let elements = lists.iter().map(|list| list.ty.clone().element(Layer::List));
        let is_filled = lists.iter().any(|list| list.ty.is_filled);
        let ty = Type { is_filled, ..Type::join_all(elements).inside(Layer::List) };
        Typed::new(rebuilt(call, lists), ty)
    }

    fn list_call(&mut self, call: &Call) -> Typed {
        self.dated();
        self.obsolete_if(call.arguments.is_empty());
        let (mut elements, mut types) = (Vec::new(), Vec::new());
        for argument in &call.arguments {
            let value = self.expression(argument, &Slot::Any);
            let value = self.element(value, argument.span.start, None);
            elements.push((value.code, argument.starts_line));
            types.push(value.ty);
        }
        let ty = Type { is_filled: !types.is_empty(), ..Type::join_all(types).inside(Layer::List) };
        Typed::new(Code::tuple(elements), ty)
    }

    fn map_call(&mut self, call: &Call) -> Typed {
        self.dated();
        self.obsolete_if(call.arguments.is_empty());
        let (mut items, mut types) = (Sequence::default(), Vec::new());
        for [key_expr, value_expr] in call.arguments.as_chunks().0 {
            let key = self.expression(key_expr, &Slot::Text);
            let key = self.as_text(key);
            let offset = value_expr.span.start;
            let value = match self.expression(value_expr, &Slot::Any) {
                // In 0.11 `map` stored a boolean as "1" or "0", not as "true" or "false".
                value if value.ty.old == Old::Bool => self.flag(value, offset),
                value => value,
            };
            let value = self.element(value, offset, key.literal.as_deref());
            let name = key.literal.as_deref().map_or_else(|| key.code.into_key(), strings::key);
            let item = format!("{name} = {}", value.code.into_value());
            items
                .entries
                .push(Entry { starts_line: key_expr.starts_line, ..Entry::on_own_line(item) });
            types.push((key.literal, value.ty));
        }
        items.closes_on_own_line = items.nodes().map(String::len).sum::<usize>() > MAX_INLINE_MAP;
        Typed::new(Code::closed(sequence::object(&items)), Type::map_of(types))
    }
}

/// At the index 0, `concat(coalescelist(a, b), c)` is `coalescelist(a, b, c)`, which cannot fail.
fn padded_choice(call: &Call, index: &Expr) -> Option<Call> {
    let [Expr { kind: ExprKind::Call(choice), .. }, padding @ ..] = &call.arguments[..] else {
        return None;
    };
    let applies = call.name == "concat"
        && choice.name == "coalescelist"
        && matches!(index.kind, ExprKind::Integer(0));
    applies.then(|| Call {
        name: choice.name.clone(),
        arguments: [&choice.arguments, padding].concat(),
    })
}

/// Whether no number or boolean prints as this text.
fn is_plain_word(text: &str) -> bool {
    text.parse::<f64>().is_err() && text.parse::<bool>().is_err()
}

/// A list of some of the elements of `list`. Those of differing types may have become strings.
fn relisted(list: &Type) -> Type {
    Type { by_key: Default::default(), ..list.clone().element(Layer::List).inside(Layer::List) }
}

fn unkeyed<T: FromIterator<Origin>>(origins: impl Iterator<Item = Origin>) -> T {
    let unkeyed = origins.map(|origin| match origin {
        Origin::Flag(place, _) => Origin::Flag(place, None),
        other => other,
    });
    unkeyed.collect()
}
