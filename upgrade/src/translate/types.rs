//! What is known of a value: how 0.11 typed it, and what the rewritten code yields instead.
//!
//! In 0.11 every primitive that was stored anywhere was a string. The rewritten code keeps numbers
//! and booleans as they are written, and converts only where the difference can be seen.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::BitOr;
use std::rc::Rc;

/// Beyond this many, further samples are dropped.
const MAX_SAMPLES: usize = 64;
/// No new samples are computed from a sample longer than this.
pub(super) const MAX_SAMPLE_BYTES: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Type {
    /// The collections around the innermost elements, outermost first.
    pub(super) layers: Vec<Layer>,
    pub(super) core: Core,
    pub(super) old: Old,
    /// Whether this is a collection that has elements.
    pub(super) is_filled: bool,
    /// What is known of the primitives at any depth.
    pub(super) facts: Facts,
    /// The facts for each key of the innermost maps, with `None` for computed keys. Empty if no key
    /// is known.
    pub(super) by_key: Rc<BTreeMap<Option<String>, Facts>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    List,
    Set,
    Map,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Core {
    /// The elements of an empty collection.
    Nothing,
    Unknown,
    Primitive,
    /// Known to differ from element to element.
    Mixed,
}

/// The types that a primitive had inside one 0.11 interpolation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Old {
    String,
    Integer,
    Float,
    Bool,
}

/// Bit flags, each set if it holds for at least one of the possible values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct May(u16);

impl May {
    pub(super) const NOTHING: Self = Self(0);
    pub(super) const STRING: Self = Self(1);
    pub(super) const NUMBER: Self = Self(1 << 1);
    pub(super) const BOOL: Self = Self(1 << 2);
    /// Comes from outside the configuration, and may be any primitive.
    pub(super) const FOREIGN: Self = Self(1 << 3);
    /// Is not a boolean that 0.11 stored as "1" or "0": see [`Origin::Flag`].
    pub(super) const NON_FLAG: Self = Self(1 << 4);
    /// Is not a boolean in any spelling.
    pub(super) const NON_BOOL: Self = Self(1 << 5);
    pub(super) const EMPTY: Self = Self(1 << 6);
    pub(super) const NEGATIVE: Self = Self(1 << 7);
    pub(super) const FRACTION: Self = Self(1 << 8);
    /// Was computed from a fraction that binary floating point cannot hold.
    pub(super) const INEXACT: Self = Self(1 << 9);
    /// Is `-0` today, where integers had only one zero.
    pub(super) const MINUS_ZERO: Self = Self(1 << 10);
    /// Has characters of several bytes.
    pub(super) const WIDE: Self = Self(1 << 11);
    pub(super) const ANY_TYPE: Self = Self(Self::STRING.0 | Self::NUMBER.0 | Self::BOOL.0);

    pub(super) fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub(super) fn only(self, kept: Self) -> Self {
        Self(self.0 & kept.0)
    }

    pub(super) fn without(self, dropped: Self) -> Self {
        Self(self.0 & !dropped.0)
    }

    pub(super) fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::NOTHING }
    }
}

impl BitOr for May {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Facts {
    pub(super) may: May,
    /// Some of the possible values, as 0.11 would print them.
    pub(super) samples: BTreeSet<String>,
    pub(super) origins: BTreeSet<Origin>,
}

/// A file of the project and an offset in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) file: usize,
    pub(super) offset: u32,
}

/// A place that a value comes from, and that can be written differently if a use calls for it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// A boolean that 0.11 stored as "1" or "0", and the map key it stands under.
    Flag(Place, Option<String>),
    /// An element of a collection that may not be a string.
    Element(Place),
    /// A primitive variable that has no `type`.
    Variable(Place),
    /// A collection variable with no known elements, and the layers above this value in it.
    Elements(Place, Vec<Layer>),
}

impl Facts {
    /// The facts of one string.
    pub(super) fn of_text(text: &str) -> Self {
        let may = May::NON_FLAG
            | May::NON_BOOL.when(parse_bool(text).is_none())
            | May::EMPTY.when(text.is_empty())
            | May::NEGATIVE.when(text.starts_with('-'))
            | May::FRACTION.when(text.contains('.'))
            | May::WIDE.when(!text.is_ascii() || text.contains("\r\n"));
        Self { may, samples: [text.to_owned()].into(), origins: BTreeSet::new() }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.may = self.may | other.may;
        self.origins.extend(other.origins);
        // Short samples are the ones that read as numbers or booleans.
        self.samples.extend(other.samples);
        while self.samples.len() > MAX_SAMPLES {
            let longest = self.samples.iter().max_by_key(|sample| sample.len()).cloned();
            self.samples.remove(&longest.unwrap_or_default());
        }
    }

    pub(super) fn has_flags(&self) -> bool {
        self.origins.iter().any(|origin| matches!(origin, Origin::Flag(..)))
    }

    fn deepen(&mut self, more: &[Layer]) {
        let origins = std::mem::take(&mut self.origins).into_iter().map(|origin| match origin {
            Origin::Elements(place, above) => Origin::Elements(place, [&above, more].concat()),
            other => other,
        });
        self.origins = origins.collect();
    }

    pub(super) fn forget_shapes(&mut self) {
        // They sort last, so a join of many values need not go through the others each time.
        while matches!(self.origins.last(), Some(Origin::Elements(..))) {
            self.origins.pop_last();
        }
    }
}

impl Type {
    pub(super) fn new(core: Core, may: May) -> Self {
        let facts = Facts { may, ..Facts::default() };
        Self {
            layers: Vec::new(),
            core,
            old: Old::String,
            is_filled: false,
            facts,
            by_key: Rc::default(),
        }
    }

    pub(super) fn nothing() -> Self {
        Self { is_filled: true, ..Self::new(Core::Nothing, May::NOTHING) }
    }

    pub(super) fn unknown() -> Self {
        Self::new(Core::Unknown, May::FOREIGN | May::NON_FLAG | May::NON_BOOL | May::EMPTY)
    }

    /// Any string.
    pub(super) fn string() -> Self {
        Self::new(Core::Primitive, May::STRING | May::NON_FLAG | May::NON_BOOL | May::EMPTY)
    }

    pub(super) fn bool() -> Self {
        Self { old: Old::Bool, ..Self::new(Core::Primitive, May::BOOL | May::NON_FLAG) }
    }

    pub(super) fn number(old: Old, may: May) -> Self {
        let may = may | May::NUMBER | May::NON_FLAG | May::NON_BOOL;
        Self { old, ..Self::new(Core::Primitive, may) }
    }

    /// Any length or position.
    pub(super) fn natural() -> Self {
        let mut natural = Self::number(Old::Integer, May::NOTHING);
        natural.facts.samples = ["0", "1", "7"].map(String::from).into();
        natural
    }

    /// A literal that 0.11 printed as `text`, and that is now of the type `now`.
    pub(super) fn literal(text: &str, old: Old, now: May) -> Self {
        let mut facts = Facts::of_text(text);
        facts.may = facts.may | now;
        Self { old, facts, ..Self::new(Core::Primitive, now) }
    }

    /// The type after 0.11 stored the result of an interpolation, which made it a string.
    pub(super) fn stored(self) -> Self {
        Self { old: Old::String, ..self }
    }

    pub(super) fn inside(mut self, layer: Layer) -> Self {
        self.layers.insert(0, layer);
        Self { is_filled: false, ..self.stored() }
    }

    /// The elements of this value, which is used as a collection of the kind `layer`.
    pub(super) fn element(mut self, layer: Layer) -> Self {
        if self.layers.is_empty() {
            self.facts.deepen(&[layer]);
            self.core = if self.core == Core::Mixed { Core::Mixed } else { Core::Unknown };
        } else {
            self.layers.remove(0);
        }
        if self.layers.is_empty() {
            self.by_key = Rc::default();
        }
        Self { is_filled: false, ..self }
    }

    /// A map of these values, each under its key if that is known.
    pub(super) fn map_of(entries: Vec<(Option<String>, Self)>) -> Self {
        let maps = entries.into_iter().map(|(key, mut ty)| {
            if ty.is_primitive() {
                Rc::make_mut(&mut ty.by_key).insert(key, ty.facts.clone());
            }
            ty
        });
        Self::join_all(maps).inside(Layer::Map)
    }

    /// The element of this map under one key.
    pub(super) fn under(self, key: &str) -> Self {
        if self.layers.len() != 1 || self.core != Core::Primitive || self.by_key.is_empty() {
            return self.element(Layer::Map);
        }
        let mut facts = self.by_key.get(&Some(key.into())).cloned().unwrap_or_else(|| {
            let may = self.facts.may.only(May::ANY_TYPE) | May::NON_FLAG | May::NON_BOOL;
            Facts { may, ..Facts::default() }
        });
        facts.absorb(self.by_key.get(&None).cloned().unwrap_or_default());
        facts.may = facts.may | self.facts.may.only(May::EMPTY);
        facts.origins.retain(|origin| self.facts.origins.contains(origin));
        Self { facts, ..self.element(Layer::Map) }
    }

    pub(super) fn outer(&self) -> Option<Layer> {
        self.layers.first().copied()
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.outer(), Some(Layer::List | Layer::Set))
    }

    pub(super) fn is_primitive(&self) -> bool {
        self.layers.is_empty() && self.core == Core::Primitive
    }

    /// Whether it is unknown even whether this is a collection.
    pub(super) fn is_opaque(&self) -> bool {
        self.layers.is_empty() && matches!(self.core, Core::Unknown | Core::Mixed)
    }

    pub(super) fn may(&self, what: May) -> bool {
        self.facts.may.any(what)
    }

    /// The types that the known values have today.
    pub(super) fn now(&self) -> May {
        self.facts.may.only(May::ANY_TYPE)
    }

    pub(super) fn is_surely(&self, now: May) -> bool {
        self.now() == now && !self.may(May::FOREIGN)
    }

    pub(super) fn converted_to(mut self, now: May) -> Self {
        for facts in Rc::make_mut(&mut self.by_key).values_mut().chain([&mut self.facts]) {
            facts.may = facts.may.without(May::ANY_TYPE | May::FOREIGN) | now;
        }
        self.facts.origins.retain(|origin| !matches!(origin, Origin::Element(_)));
        self
    }

    pub(super) fn is_flag(&self) -> bool {
        self.facts.has_flags() && !self.may(May::NON_FLAG)
    }

    /// A type that covers the values of both. An unknown part takes the other's shape, since
    /// collections in 0.11 had elements of one kind.
    pub(super) fn join(mut self, mut other: Self) -> Self {
        let pairs = self.layers.iter().zip(&other.layers);
        let mut layers: Vec<Layer> = pairs
            .take_while(|(a, b)| (**a == Layer::Map) == (**b == Layer::Map))
            .map(|(a, b)| if *b == Layer::Set { *b } else { *a })
            .collect();
        let shared = layers.len();
        let vagueness = |ty: &Self| match ty.core {
            Core::Nothing if ty.layers.len() == shared => 2,
            Core::Unknown if ty.layers.len() == shared => 1,
            _ => 0,
        };
        if vagueness(&other) < vagueness(&self) {
            std::mem::swap(&mut self, &mut other);
        }
        let mut core = self.core;
        if vagueness(&other) > 0 {
            layers.extend(&self.layers[shared..]);
            other.facts.deepen(&self.layers[shared..]);
            if core == Core::Nothing && other.core == Core::Unknown {
                core = Core::Unknown;
            }
        } else if self.core != other.core || self.layers.len().max(other.layers.len()) > shared {
            core = Core::Mixed;
        }
        if !self.by_key.is_empty() || !other.by_key.is_empty() {
            for side in [&mut self, &mut other].into_iter().filter(|side| side.by_key.is_empty()) {
                Rc::make_mut(&mut side.by_key).insert(None, side.facts.clone());
            }
            let ours = Rc::make_mut(&mut self.by_key);
            for (key, facts) in Rc::unwrap_or_clone(other.by_key) {
                ours.entry(key).or_default().absorb(facts);
            }
        }
        self.facts.absorb(other.facts);
        if core == Core::Mixed {
            self.facts.forget_shapes();
        }
        Self { layers, core, is_filled: self.is_filled && other.is_filled, ..self }
    }

    pub(super) fn join_all(types: impl IntoIterator<Item = Self>) -> Self {
        types.into_iter().fold(Self::nothing(), Self::join)
    }
}

/// Reads a boolean in the spellings that 0.11 knew.
pub(super) fn parse_bool(text: &str) -> Option<bool> {
    match text {
        "1" | "t" | "T" | "true" | "True" | "TRUE" => Some(true),
        "0" | "f" | "F" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

/// Prints a float as an interpolation did in 0.11.
pub(super) fn print_float(number: f64) -> String {
    let scientific = format!("{number:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    match exponent.parse::<i32>() {
        Ok(exponent) if !(-4..6).contains(&exponent) => format!("{digits}e{exponent:+03}"),
        _ => number.to_string(),
    }
}
