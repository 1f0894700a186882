//! The addresses of instances.

use std::fmt;
use std::sync::Arc;

use tfhint_config::language::{Address, Mode};
use tfhint_config::{ObjectPath, Segment};
use tfhint_values::Value;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    None,
    Index(usize),
    Name(Arc<str>),
}

/// The calls that lead from the root to one instance of a module.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModulePath(pub Vec<(Arc<str>, Key)>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InstanceAddress {
    pub module: ModulePath,
    pub mode: Mode,
    pub kind: Arc<str>,
    pub name: Arc<str>,
    pub key: Key,
}

impl Key {
    /// `None` for a key that is not written out.
    pub(super) fn of_segment(segment: Option<Segment<'_>>) -> Option<Self> {
        match segment {
            None => Some(Self::None),
            Some(Segment::Key(name)) => Some(Self::Name(name.into())),
            Some(Segment::Position(digits)) => digits.parse().ok().map(Self::Index),
            Some(_) => None,
        }
    }

    pub(super) fn of_value(value: &Value) -> Option<Self> {
        let index = || usize::try_from(value.as_number()?.to_i64()?).ok().map(Self::Index);
        value.as_str().map(|name| Self::Name(name.into())).or_else(index)
    }
}

impl ModulePath {
    pub(super) fn child(&self, name: &str, key: Key) -> Self {
        Self(self.0.iter().cloned().chain([(name.into(), key)]).collect())
    }

    /// The module that `target` names or is in, as written in this one. `None` with computed keys.
    pub(super) fn below(&self, target: &ObjectPath<'_>) -> Option<Self> {
        let steps =
            target.modules.iter().map(|&(name, key)| Some((name.into(), Key::of_segment(key)?)));
        self.0.iter().cloned().map(Some).chain(steps).collect::<Option<_>>().map(Self)
    }

    /// The address `local` of this module instance, with the module path in front.
    pub(super) fn qualify(&self, local: impl fmt::Display) -> String {
        if self.0.is_empty() { local.to_string() } else { format!("{self}.{local}") }
    }
}

impl InstanceAddress {
    /// `None` unless `resource` is the address of a resource.
    pub(super) fn new(module: ModulePath, resource: Address<'_>, key: Key) -> Option<Self> {
        let Address::Resource { mode, kind, name } = resource else { return None };
        Some(Self { module, mode, kind: kind.into(), name: name.into(), key })
    }

    pub(super) fn with_key(&self, key: Key) -> Self {
        Self { key, ..self.clone() }
    }

    /// The block that declares it.
    pub(super) fn resource(&self) -> Address<'_> {
        Address::Resource { mode: self.mode, kind: &self.kind, name: &self.name }
    }

    /// The address within its module.
    pub fn local(&self) -> String {
        format!("{}{}", self.resource(), self.key)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Index(index) => write!(formatter, "[{index}]"),
            Self::Name(name) => {
                write!(formatter, "[{}]", hcl_edit::expr::Expression::from(&**name))
            }
        }
    }
}

impl fmt::Display for ModulePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(position, (name, key))| {
            write!(formatter, "{}module.{name}{key}", if position == 0 { "" } else { "." })
        })
    }
}

impl fmt::Display for InstanceAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.module.qualify(self.local()))
    }
}
