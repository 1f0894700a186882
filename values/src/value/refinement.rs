//! What is known about an unknown value.

use std::sync::Arc;

use unicode_segmentation::UnicodeSegmentation;

use super::{Data, Value, ValueKind};
use crate::number::Number;
use crate::text::normalized;
use crate::types::{Type, TypeKind};

/// What is known about an unknown value if it is not null. Each field applies to one kind of type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Refinement {
    pub prefix: String,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    pub min_length: usize,
    pub max_length: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub number: Number,
    pub inclusive: bool,
}

impl Bound {
    pub fn inclusive(number: impl Into<Number>) -> Self {
        Self { number: number.into(), inclusive: true }
    }
}

impl Refinement {
    pub fn length(min_length: usize, max_length: Option<usize>) -> Self {
        Self { min_length, max_length, ..Self::default() }
    }

    /// For a string that is `start` followed by unknown text, which may combine with the last
    /// character.
    pub fn starting_with(start: &str) -> Self {
        const NEVER_COMBINE: &str = "-_:;/\\,.(){}[]|?!~ \t@#$%^&*+\"'";
        let start = normalized(start);
        let end = match start.grapheme_indices(true).next_back() {
            Some((at, last)) if last.len() > 1 || !NEVER_COMBINE.contains(last) => at,
            _ => start.len(),
        };
        Self { prefix: start[..end].into(), ..Self::default() }
    }

    /// Whether a known value may lie within these limits.
    pub(super) fn admits(&self, value: &Value) -> bool {
        match value.kind() {
            ValueKind::String(text) => text.starts_with(&self.prefix),
            ValueKind::Number(number) => {
                let allows = |bound: &Option<Bound>, side| {
                    bound.as_ref().is_none_or(|bound| {
                        number.compare(&bound.number) == side
                            || (bound.inclusive && *number == bound.number)
                    })
                };
                allows(&self.lower, std::cmp::Ordering::Greater)
                    && allows(&self.upper, std::cmp::Ordering::Less)
            }
            _ => {
                let own = value.refinement();
                own.max_length.is_none_or(|longest| longest >= self.min_length)
                    && self.max_length.is_none_or(|longest| longest >= own.min_length)
            }
        }
    }
}

impl Value {
    /// The limits on this value. Those of a known value are exact.
    pub fn refinement(&self) -> Refinement {
        match &self.data {
            Data::Unknown { range, .. } => range.as_deref().cloned().unwrap_or_default(),
            Data::String(text) => Refinement { prefix: text.to_string(), ..Refinement::default() },
            Data::Number(number) => {
                let bound = Some(Bound::inclusive(number.clone()));
                Refinement { lower: bound.clone(), upper: bound, ..Refinement::default() }
            }
            Data::Items(items) => {
                Refinement::length(self.known_length().unwrap_or(1), Some(items.values.len()))
            }
            Data::Null | Data::Bool(_) => Refinement::default(),
        }
    }

    /// Records that an unknown value of a known type is not null.
    pub fn not_null(mut self) -> Self {
        if let (Data::Unknown { not_null, .. }, false) = (&mut self.data, self.ty.is_dynamic()) {
            *not_null = true;
        }
        self.settled()
    }

    /// Sets the limits of an unknown value of a known type.
    pub fn refined(mut self, refinement: Refinement) -> Self {
        if let (Data::Unknown { range, .. }, false) = (&mut self.data, self.ty.is_dynamic()) {
            *range = (refinement != Refinement::default()).then(|| Arc::new(refinement));
        }
        self.settled()
    }

    /// Limits that leave one possibility make the value, or at least its length, known.
    fn settled(self) -> Self {
        let Data::Unknown { not_null: true, range: Some(range) } = &self.data else { return self };
        let length = range.max_length.filter(|&n| n == range.min_length && n <= Self::MAX_WEIGHT);
        let unknowns = |element: &Type, count| vec![Self::unknown(element.clone()); count];
        let known = match (self.ty.kind(), length, &range.lower) {
            (TypeKind::Number, _, Some(bound)) if bound.inclusive && range.lower == range.upper => {
                bound.number.clone().into()
            }
            (TypeKind::List(ty), Some(count), _) => Self::list(ty.clone(), unknowns(ty, count)),
            (TypeKind::Set(ty), Some(count @ 0..=1), _) => {
                Self::set(ty.clone(), unknowns(ty, count))
            }
            (TypeKind::Map(ty), Some(0), _) => Self::map::<&str>(ty.clone(), []),
            _ => return self,
        };
        known.marked(self.marks)
    }

    /// The number of elements of a collection, a tuple or an object, with bounds if unknown.
    pub fn length(&self) -> Self {
        let length = self.known_length().map(Self::from).unwrap_or_else(|| {
            let Refinement { min_length, max_length, .. } = self.refinement();
            let lower = Some(Bound::inclusive(min_length));
            let upper = Some(Bound::inclusive(max_length.unwrap_or(usize::MAX)));
            let bounds = Refinement { lower, upper, ..Refinement::default() };
            Self::unknown(Type::NUMBER).not_null().refined(bounds)
        });
        length.marked(self.marks)
    }
}
