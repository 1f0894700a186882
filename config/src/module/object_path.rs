//! The addresses in `moved`, `removed` and `import` blocks, which may reach into called modules.

use tfhint_syntax::Expr;

use super::path::{Segment, StaticPath};
use crate::language::address::{Address, Mode};

pub const RESERVED_TYPES: [&str; 9] =
    ["var", "local", "count", "each", "self", "path", "terraform", "template", "lazy"];

/// Each part comes with its instance key, if it has one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ObjectPath<'a> {
    pub modules: Vec<(&'a str, Option<Segment<'a>>)>,
    pub resource: Option<(Address<'a>, Option<Segment<'a>>)>,
}

impl<'a> ObjectPath<'a> {
    pub fn of(expr: Expr<'a>) -> Option<Self> {
        use Segment::Name;
        let path = StaticPath::of(expr)?;
        let mut target = Self { modules: Vec::new(), resource: None };
        let mut rest = &path.0[..];
        let is_fraction = |digits: &str| digits.parse::<f64>().is_ok_and(|n| n.fract() != 0.0);
        if rest.iter().any(|key| matches!(key, Segment::Position(digits) if is_fraction(digits))) {
            return None;
        }
        while let [Name("module"), Name(name), tail @ ..] = rest {
            let key = tail.first().copied().filter(|segment| segment.name().is_none());
            target.modules.push((name, key));
            rest = &tail[usize::from(key.is_some())..];
        }
        let (mode, kind, name, tail) = match rest {
            [] => return Some(target),
            [Name(first), Name(kind), Name(name), tail @ ..] => {
                (Mode::of_keyword(first).filter(|&mode| mode != Mode::Action)?, kind, name, tail)
            }
            [Name(kind), Name(name), tail @ ..] if !RESERVED_TYPES.contains(kind) => {
                (Mode::Managed, kind, name, tail)
            }
            _ => return None,
        };
        let key = match tail {
            [] => None,
            [key] if key.name().is_none() => Some(*key),
            _ => return None,
        };
        target.resource = Some((Address::Resource { mode, kind, name }, key));
        Some(target)
    }

    pub fn keys(&self) -> impl Iterator<Item = Segment<'a>> + '_ {
        self.modules.iter().map(|step| step.1).chain(self.resource.map(|step| step.1)).flatten()
    }

    pub fn has_key(&self) -> bool {
        self.keys().next().is_some()
    }

    /// The key of the resource, or else of the last module.
    pub fn last_key(&self) -> Option<Segment<'a>> {
        self.resource.map(|step| step.1).or_else(|| self.modules.last().map(|step| step.1))?
    }

    pub fn is_constant(&self) -> bool {
        !self.keys().any(|key| matches!(key, Segment::Computed(_)))
    }
}
