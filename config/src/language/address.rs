//! The names of the things that a module declares.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mode {
    Managed,
    Data,
    Ephemeral,
    Action,
}

impl Mode {
    /// The block type. Except for `resource`, it is also the first name of a reference.
    pub fn keyword(self) -> &'static str {
        match self {
            Mode::Managed => "resource",
            Mode::Data => "data",
            Mode::Ephemeral => "ephemeral",
            Mode::Action => "action",
        }
    }

    pub fn of_keyword(keyword: &str) -> Option<Self> {
        let all = [Mode::Managed, Mode::Data, Mode::Ephemeral, Mode::Action];
        all.into_iter().find(|mode| mode.keyword() == keyword)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Mode::Managed => "resource",
            Mode::Data => "data source",
            Mode::Ephemeral => "ephemeral resource",
            Mode::Action => "action",
        }
    }
}

/// A provider configuration, by the provider's local name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProviderName<'a> {
    pub name: &'a str,
    pub alias: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Address<'a> {
    Variable(&'a str),
    Local(&'a str),
    Output(&'a str),
    Module(&'a str),
    Resource { mode: Mode, kind: &'a str, name: &'a str },
    Provider(ProviderName<'a>),
    Check(&'a str),
}

impl<'a> Address<'a> {
    /// The last part of the address.
    pub fn name(self) -> &'a str {
        use Address::*;
        match self {
            Variable(name) | Local(name) | Output(name) | Module(name) | Check(name) => name,
            Resource { name, .. } => name,
            Provider(provider) => provider.alias.unwrap_or(provider.name),
        }
    }

    pub fn mode(self) -> Option<Mode> {
        if let Address::Resource { mode, .. } = self { Some(mode) } else { None }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Address::Variable(_) => "variable",
            Address::Local(_) => "local value",
            Address::Output(_) => "output",
            Address::Module(_) => "module call",
            Address::Resource { mode, .. } => mode.noun(),
            Address::Provider(_) => "provider configuration",
            Address::Check(_) => "check",
        }
    }
}

impl fmt::Display for ProviderName<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)?;
        self.alias.map_or(Ok(()), |alias| write!(formatter, ".{alias}"))
    }
}

impl fmt::Display for Address<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Address::Variable(name) => write!(formatter, "var.{name}"),
            Address::Local(name) => write!(formatter, "local.{name}"),
            Address::Output(name) => write!(formatter, "output.{name}"),
            Address::Module(name) => write!(formatter, "module.{name}"),
            Address::Check(name) => write!(formatter, "check.{name}"),
            Address::Provider(provider) => provider.fmt(formatter),
            Address::Resource { mode: Mode::Managed, kind, name } => {
                write!(formatter, "{kind}.{name}")
            }
            Address::Resource { mode, kind, name } => {
                write!(formatter, "{}.{kind}.{name}", mode.keyword())
            }
        }
    }
}
