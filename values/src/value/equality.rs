//! Equality of values that may be partly unknown.

use super::{Value, ValueKind};

impl Value {
    /// The language's `==`, whatever the marks. `None` if the answer is unknown.
    pub fn equals(&self, other: &Self) -> Option<bool> {
        match (self.kind(), other.kind()) {
            (ValueKind::Unknown, ValueKind::Unknown) => None,
            (ValueKind::Unknown, _) => self.excludes(other).then_some(false),
            (_, ValueKind::Unknown) => other.excludes(self).then_some(false),
            (ValueKind::Null, _) | (_, ValueKind::Null) => Some(self.is_null() == other.is_null()),
            _ if self.has_unknown_type() || other.has_unknown_type() => {
                let may_agree = self.ty.conforms_to(&other.ty) || other.ty.conforms_to(&self.ty);
                (!may_agree).then_some(false)
            }
            _ if self.ty != other.ty => Some(false),
            (ValueKind::Sequence(_) | ValueKind::Mapping(..), _) => self.elements_equal(other),
            _ => Some(self.data == other.data),
        }
    }

    fn elements_equal(&self, other: &Self) -> Option<bool> {
        let (ours, theirs) = (self.elements(), other.elements());
        if self.ty.is_set() && !(self.is_wholly_known() && other.is_wholly_known()) {
            return None;
        }
        if ours.len() != theirs.len() || self.keys() != other.keys() {
            return Some(false);
        }
        let mut answers = ours.iter().zip(theirs).map(|(a, b)| a.equals(b));
        answers.find(|answer| *answer != Some(true)).unwrap_or(Some(true))
    }

    /// Whether this unknown value cannot turn out to be `known`.
    fn excludes(&self, known: &Self) -> bool {
        if known.is_null() {
            return self.is_not_null();
        }
        !known.ty.conforms_to(&self.ty) || !self.refinement().admits(known)
    }
}
