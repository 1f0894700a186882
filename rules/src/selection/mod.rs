//! Sets of rules, and the names that stand for them.

pub(crate) mod presets;
pub(crate) mod tflint;

use tfhint_config::names::is_engine_error;
use tfhint_values::closest;

use crate::registry::{RULES, Rule};
use presets::{PRESETS, preset};
use tflint::ALIASES;

#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error("there is no rule named `{name}`")]
    Unknown { name: String, suggestion: Option<&'static str> },
    #[error("`{0}` is an error that Terraform itself reports, so it cannot be switched off")]
    EngineError(String),
}

/// One bit for each of [`RULES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection(u128);

const _: () = assert!(RULES.len() <= u128::BITS as usize);

impl Default for Selection {
    fn default() -> Self {
        Self::matching(|rule| rule.is_default)
    }
}

impl Selection {
    pub const NONE: Self = Self(0);

    pub fn matching(is_wanted: impl Fn(&Rule) -> bool) -> Self {
        let wanted = RULES.iter().enumerate().filter(|(_, rule)| is_wanted(rule));
        Self(wanted.fold(0, |bits, (index, _)| bits | 1 << index))
    }

    /// The rules that a rule's name, its name in tflint, or a preset stands for.
    pub fn named(name: &str) -> Result<Self, SelectionError> {
        let own = Rule::position(name).map(|index| Self(1 << index));
        own.or_else(|| tflint::counterparts(name)).or_else(|| preset(name)).ok_or_else(|| {
            if is_engine_error(name) {
                return SelectionError::EngineError(name.to_owned());
            }
            let names = RULES.iter().map(|rule| rule.name);
            let others = ALIASES
                .iter()
                .map(|alias| alias.name)
                .chain(PRESETS.iter().map(|preset| preset.name));
            SelectionError::Unknown {
                name: name.to_owned(),
                suggestion: closest(name, names.chain(others)),
            }
        })
    }

    /// Selects exactly the named rules. Naming an engine error is allowed, and has no effect.
    pub fn only(names: &[impl AsRef<str>]) -> Result<Self, SelectionError> {
        Self::union(names.iter().map(AsRef::as_ref).filter(|name| !is_engine_error(name)))
    }

    pub fn union<'n>(names: impl IntoIterator<Item = &'n str>) -> Result<Self, SelectionError> {
        names.into_iter().try_fold(Self::NONE, |all, name| Ok(all.with(Self::named(name)?)))
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn contains(self, name: &str) -> bool {
        Rule::position(name).is_some_and(|index| self.0 >> index & 1 == 1)
    }

    pub fn rules(self) -> impl Iterator<Item = &'static Rule> + Clone {
        RULES
            .iter()
            .enumerate()
            .filter(move |(index, _)| self.0 >> index & 1 == 1)
            .map(|(_, rule)| rule)
    }
}

impl Rule {
    /// The rule with this name. Engine errors are not rules, so they give `None`.
    pub fn find(name: &str) -> Option<&'static Rule> {
        Self::position(name).map(|index| &RULES[index])
    }

    fn position(name: &str) -> Option<usize> {
        RULES.binary_search_by(|rule| rule.name.cmp(name)).ok()
    }
}
