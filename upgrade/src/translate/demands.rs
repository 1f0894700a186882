//! Demands: how a value must be written where it is defined, because of how it is used elsewhere.
//!
//! A use that needs the exact 0.11 string records a demand, and the next pass writes the origin
//! differently. Demands only grow, so the passes end.

use std::collections::{BTreeMap, BTreeSet};

use super::types::{Core, Layer, Origin, Place, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    /// Write this boolean as "1" or "0", as 0.11 stored it.
    Digit,
    /// Make this element a string.
    String,
    /// Give this variable a `type`.
    Declared,
    /// This variable also gets other strings, so it cannot be typed as a number or a boolean.
    Words,
    /// This variable takes elements of differing types.
    Irregular,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Demands {
    made: BTreeSet<(Place, Demand)>,
    /// For collection variables, the layers under which their uses find primitives.
    shapes: BTreeMap<Place, BTreeSet<Vec<Layer>>>,
}

impl Demands {
    pub(super) fn has(&self, place: Place, demand: Demand) -> bool {
        self.made.contains(&(place, demand))
    }

    /// Records the demand for each origin of `ty` that can meet it.
    pub(super) fn make(&mut self, ty: &Type, demand: Demand) {
        let places = ty.facts.origins.iter().filter_map(|origin| match (origin, demand) {
            (Origin::Flag(place, _), Demand::Digit)
            | (Origin::Element(place), Demand::String)
            | (Origin::Variable(place), Demand::Declared | Demand::Words)
            | (Origin::Elements(place, _), Demand::Irregular) => Some((*place, demand)),
            _ => None,
        });
        self.made.extend(places);
        // Declare the type too, so that a caller upgraded later knows to pass "1" or "0".
        if demand == Demand::Digit && ty.facts.has_flags() {
            self.make(ty, Demand::Declared);
        }
    }

    /// Demands "1" or "0" for the booleans under the map keys that are read as text.
    pub(super) fn digits_under(&mut self, ty: &Type, is_text: impl Fn(Option<&str>) -> bool) {
        for origin in &ty.facts.origins {
            if let Origin::Flag(place, key) = origin
                && is_text(key.as_deref())
            {
                self.made.insert((*place, Demand::Digit));
            }
        }
    }

    /// Records that the innermost elements of `ty` are used as primitives.
    pub(super) fn primitives(&mut self, ty: &Type) {
        for origin in ty.facts.origins.iter().filter(|_| ty.core != Core::Mixed) {
            if let Origin::Elements(place, layers) = origin {
                self.shapes.entry(*place).or_default().insert(layers.clone());
            }
        }
    }

    /// The layers of the variable at `place`, if all its uses agree on them.
    pub(super) fn shape(&self, place: Place) -> Option<&[Layer]> {
        let shapes = self.shapes.get(&place).filter(|shapes| shapes.len() == 1)?;
        shapes.first().map(Vec::as_slice)
    }
}
