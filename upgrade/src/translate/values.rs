//! The values of arguments: literals, lists and maps, fitted to the place they go to.

use tfhint_syntax::BinaryOperator::Equal;

use super::Translator;
use super::demands::Demand;
use super::expression::Typed;
use super::merge::{Repeats, merged};
use super::types::{Core, Layer, May, Old, Origin, Type};
use crate::layout::Slot;
use crate::legacy::tree::{Body, Entry, Key, Sequence, Value, ValueKind};
use crate::legacy::{descend, parse_integer};
use crate::write::code::Code;
use crate::write::{sequence, strings};

impl Translator<'_, '_> {
    pub(super) fn value(&mut self, value: &Value, slot: &Slot) -> Typed {
        let typed = self.unfitted(value, slot);
        self.fit(typed, slot)
    }

    fn unfitted(&mut self, value: &Value, slot: &Slot) -> Typed {
        descend(|| match &value.kind {
            ValueKind::Bool(truth) if self.scope.shows_literals => self.store(Typed::bool(*truth)),
            ValueKind::Bool(truth) => self.flag(Typed::bool(*truth), value.span.start),
            ValueKind::Integer(number) => self.store(Typed::integer(*number)),
            ValueKind::Float(number) => Typed::decimal(*number),
            ValueKind::String(text) => self.string(text, slot),
            ValueKind::List(list) => self.list(list, slot),
            ValueKind::Object(body) => match slot {
                Slot::List(element) | Slot::Set(element) => self.object(body, element),
                _ => self.object(body, slot),
            },
        })
    }

    /// A boolean that 0.11 stored as "1" or "0". It stays a boolean unless a use needs the digit.
    pub(super) fn flag(&mut self, boolean: Typed, offset: u32) -> Typed {
        let mut ty = Type::new(Core::Primitive, May::BOOL);
        ty.facts.origins.insert(Origin::Flag(self.place(offset), None));
        let literal = boolean.literal.map(|word| u8::from(word == "true").to_string());
        let flag = Typed { code: boolean.code, ty, literal };
        if self.demands.has(self.place(offset), Demand::Digit) { self.as_data(flag) } else { flag }
    }

    /// Records a collection's element as the origin of its value, so that any conversion is written
    /// there.
    pub(super) fn element(&mut self, value: Typed, offset: u32, key: Option<&str>) -> Typed {
        let (mut value, place) = (self.store(value), self.place(offset));
        if !value.ty.is_primitive() {
            return value;
        }
        if self.demands.has(place, Demand::String) {
            return self.as_string(value);
        }
        if self.demands.has(place, Demand::Digit) {
            value = self.as_data(value);
        }
        let flag = value.ty.facts.has_flags().then(|| Origin::Flag(place, key.map(String::from)));
        let element = (!value.ty.is_surely(May::STRING)).then_some(Origin::Element(place));
        value.ty.facts.origins = flag.into_iter().chain(element).collect();
        value
    }

    fn object(&mut self, body: &Body, slot: &Slot) -> Typed {
        let body = merged(body, self.text(), |_| Repeats::Merge);
        let mut elements = Vec::new();
        let items = body.map(|item| {
            // The provider reads this key of a list of tags as a boolean.
            let is_switch = item.name() == "propagate_at_launch" && !matches!(slot, Slot::Any);
            let value =
                self.value(&item.value, if is_switch { &Slot::Any } else { slot.element() });
            let value = self.element(value, item.value.span.start, Some(item.name()));
            let is_literal = !(self.scope.interpolates && item.name().contains('$'));
            elements.push((is_literal.then(|| item.name().to_owned()), value.ty));
            format!("{} = {}", self.key(&item.key), value.code.into_value())
        });
        Typed::new(Code::closed(sequence::object(&items)), Type::map_of(elements))
    }

    fn key(&mut self, key: &Key) -> String {
        if !key.is_quoted {
            return strings::key(&key.text.value);
        }
        let key = self.string(&key.text, &Slot::Text);
        self.as_text(key).code.into_key()
    }

    /// 0.11 spliced a list that stood in a list into it, wherever strings were interpolated.
    fn list(&mut self, list: &Sequence<Value>, slot: &Slot) -> Typed {
        let element_slot = if matches!(slot, Slot::Map(_)) { slot } else { slot.element() };
        let splices = self.scope.interpolates;
        let elements = list.map(|value| {
            let is_nested = splices && value.as_list().is_some();
            let typed = self.unfitted(value, if is_nested { slot } else { element_slot });
            if splices && (typed.ty.is_list() || typed.ty.is_opaque()) {
                return typed;
            }
            let typed = self.fit(typed, element_slot);
            self.element(typed, value.span.start, None)
        });
        if let [Entry { node: only, .. }] = &elements.entries[..]
            && matches!(slot, Slot::Map(_))
        {
            self.dated();
            self.notes.comments.extend(elements.comments().cloned());
            return only.clone();
        }
        let is_spliced = |ty: &Type| splices && (ty.is_list() || ty.is_opaque());
        let element_types = elements.nodes().map(|element| match element.ty.clone() {
            ty if splices && ty.is_list() => ty.element(Layer::List),
            mut ty if is_spliced(&ty) => {
                ty.facts.forget_shapes();
                ty
            }
            ty => ty,
        });
        let mut ty = Type::join_all(element_types).inside(Layer::List);
        ty.is_filled = elements.nodes().any(|e| !is_spliced(&e.ty) || e.ty.is_filled);
        let as_written = Code::closed(sequence::list(&elements.map(|e| e.code.text.clone())));
        if !elements.nodes().any(|element| is_spliced(&element.ty)) {
            return Typed::new(as_written, ty);
        }
        if elements.nodes().any(|element| element.ty.is_list())
            && !matches!(slot, Slot::Any | Slot::Data)
        {
            self.dated();
        }
        if let [Entry { node: only, .. }] = &elements.entries[..]
            && only.ty.is_list()
        {
            self.notes.comments.extend(elements.comments().cloned());
            return only.clone();
        }
        let has_inner_lists = ty.layers.get(1).is_some_and(|layer| *layer != Layer::Map);
        let is_flat = !has_inner_lists && ty.core == Core::Primitive;
        let has_opaque = elements.nodes().any(|element| element.ty.is_opaque());
        if has_opaque && !has_inner_lists || is_flat && list.closes_on_own_line {
            return Typed::new(Code::call("flatten", [as_written]), ty);
        }
        self.notes.comments.extend(elements.comments().cloned());
        Typed::new(self.concatenation(&elements), ty)
    }

    fn concatenation(&mut self, elements: &Sequence<Typed>) -> Code {
        let is_single =
            |entry: &Entry<Typed>| !entry.node.ty.is_list() && !entry.node.ty.is_opaque();
        let runs = elements.entries.chunk_by(|a, b| is_single(a) && is_single(b));
        let arguments = runs.filter_map(|run| {
            let first = run.first()?;
            let code = match &first.node {
                list if list.ty.is_list() => self.as_list(list.clone()).code,
                either if either.ty.is_opaque() => {
                    Code::call("flatten", [either.code.clone().in_list()])
                }
                _ => Code::tuple(run.iter().map(|entry| (entry.node.code.clone(), false))),
            };
            Some((code, first.starts_line))
        });
        Code::call_on_lines("concat", arguments)
    }

    /// Converts a value as 0.11 did on its way into `slot`.
    pub(super) fn fit(&mut self, value: Typed, slot: &Slot) -> Typed {
        match slot {
            Slot::Any | Slot::Blocks(_) => value,
            Slot::Data => self.as_data(value),
            Slot::Text | Slot::Document => self.as_text(value),
            Slot::Number | Slot::Bool => self.fit_primitive(value, slot),
            Slot::List(element) | Slot::Set(element) => {
                if value.ty.is_primitive() || value.ty.outer() == Some(Layer::Map) {
                    let value = self.fit(value, element);
                    return Typed::new(value.code.in_list(), value.ty.inside(Layer::List));
                }
                self.fit_elements(value.ty.clone(), slot);
                value
            }
            Slot::Map(_) if value.ty.is_list() => {
                self.dated();
                let code = match self.as_list(value.clone()).code.text.as_str() {
                    "[]" => "{}".into(),
                    maps => format!("merge({maps}...)"),
                };
                let ty = value.ty.element(Layer::List);
                self.fit_elements(ty.clone(), slot);
                Typed::new(Code::closed(code), ty)
            }
            Slot::Map(_) => {
                self.fit_elements(value.ty.clone(), slot);
                value
            }
        }
    }

    fn fit_elements(&mut self, ty: Type, slot: &Slot) {
        match slot {
            Slot::List(element) | Slot::Set(element) => {
                self.fit_elements(ty.element(Layer::List), element)
            }
            Slot::Map(element) => self.fit_elements(ty.element(Layer::Map), element),
            Slot::Any | Slot::Blocks(_) => {}
            Slot::Data => self.wanted.digits_under(&ty, |key| key != Some("propagate_at_launch")),
            Slot::Bool => self.wanted.primitives(&ty),
            Slot::Text | Slot::Document | Slot::Number => {
                self.wanted.primitives(&ty);
                self.fit_elements(ty, &Slot::Data);
            }
        }
    }

    /// Providers took "" for a number or a boolean that is not set.
    fn fit_primitive(&mut self, value: Typed, slot: &Slot) -> Typed {
        let null = Code::closed("null");
        let is_string = value.ty.is_surely(May::STRING);
        match (value.literal.as_deref(), slot) {
            (Some(""), _) => return Typed::new(null, value.ty),
            (Some("true" | "false"), Slot::Bool) if is_string => return value,
            (Some(text), Slot::Number) if is_string && is_decimal(text) => return value,
            _ => {}
        }
        let original = value.ty.facts.samples.contains("").then(|| value.code.clone());
        let converted = match slot {
            Slot::Bool => self.as_condition(value),
            _ => {
                // A numeric argument whose variable defaults to `false` can still be given any
                // number.
                self.wanted.make(&value.ty, Demand::Digit);
                self.as_parsed_number(value)
            }
        };
        match original {
            Some(original) => {
                let is_unset = original.binary(Equal, Code::string(""));
                Typed::new(is_unset.choose(null, converted.code), converted.ty)
            }
            None => converted,
        }
    }

    /// For an argument whose text was read as a number, so that a fraction was never dropped.
    pub(super) fn as_parsed_number(&mut self, value: Typed) -> Typed {
        let is_float = value.ty.old == Old::Float || value.ty.may(May::FRACTION);
        self.as_number(value, if is_float { Old::Float } else { Old::Integer })
    }
}

fn is_decimal(text: &str) -> bool {
    text.parse::<f64>().is_ok()
        && parse_integer(text).is_none_or(|number| text.parse() == Ok(number))
}
