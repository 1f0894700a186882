//! The addresses in `moved`, `removed` and `import` blocks, which may reach into called modules.

use tfhint_syntax::Expr;

use crate::{Address, Declaration, Mode, Module, Project, Segment, StaticPath};

pub(crate) const RESERVED_TYPES: [&str; 9] =
    ["var", "local", "count", "each", "self", "path", "terraform", "template", "lazy"];

/// Each part comes with its instance key, if it has one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Target<'a> {
    pub(crate) modules: Vec<(&'a str, Option<Segment<'a>>)>,
    pub(crate) resource: Option<(Address<'a>, Option<Segment<'a>>)>,
}

pub(crate) enum Lookup<'p, 'a> {
    Found(&'p Declaration<'a>),
    Missing,
    Unknown,
}

impl<'a> Target<'a> {
    pub(crate) fn of(expr: Expr<'a>) -> Option<Self> {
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

    pub(crate) fn keys(&self) -> impl Iterator<Item = Segment<'a>> + '_ {
        self.modules.iter().map(|step| step.1).chain(self.resource.map(|step| step.1)).flatten()
    }

    pub(crate) fn has_key(&self) -> bool {
        self.keys().next().is_some()
    }

    /// The key of the resource, or else of the last module.
    pub(crate) fn last_key(&self) -> Option<Segment<'a>> {
        self.resource.map(|step| step.1).or_else(|| self.modules.last().map(|step| step.1))?
    }

    pub(crate) fn is_constant(&self) -> bool {
        !self.keys().any(|key| matches!(key, Segment::Computed(_)))
    }

    /// The block that declares the target, whatever its instances are.
    pub(crate) fn find<'p>(
        &self,
        project: &'p Project<'a>,
        from: &'p Module<'a>,
    ) -> Lookup<'p, 'a> {
        let calls = self.modules.iter().map(|&(name, _)| Address::Module(name));
        let (mut module, mut found) = (Some(from), Lookup::Unknown);
        for address in calls.chain(self.resource.map(|step| step.0)) {
            let Some(current) = module else { return Lookup::Unknown };
            let Some(declaration) = current.find(address) else {
                return if current.may_hide(address.name()) {
                    Lookup::Unknown
                } else {
                    Lookup::Missing
                };
            };
            (module, found) = (project.callee(current, declaration), Lookup::Found(declaration));
        }
        found
    }
}
