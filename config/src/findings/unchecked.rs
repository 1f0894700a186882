//! What a run could not check.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use tfhint_syntax::Span;

use super::diagnostic::Location;

/// What could not be checked, so that every format can say so.
#[derive(Debug, Default)]
pub struct Unchecked {
    pub gaps: Vec<Gap>,
    /// The `resource`, `data`, `ephemeral` and `action` blocks that were checked against a schema.
    pub resources: Share,
    /// The `module` blocks that were checked against the module that they call.
    pub module_calls: Share,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub checked: usize,
    pub total: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub omitted: Omitted,
    /// For a provider, its first resource in each module. Empty if the gap has no place.
    pub places: Vec<Location>,
    pub reason: Reason,
}

/// What was left out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omitted {
    /// The resources of a provider, such as `hashicorp/aws 6.0.0`.
    Provider(String),
    /// The allowed values of a provider whose schema is at hand.
    Limits(String),
    /// Anything else, as words that can follow "Not checked:".
    Other(String),
    /// A call, such as `module.vpc`. Its source is not kept, since it can hold a password.
    ModuleCall(String),
    File,
    Folder,
}

/// Two phrases without capital or full stop, shown as "(no schema; run `tfhint sync`)". The summary
/// counts the gaps that have equal reasons together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reason {
    pub cause: Cow<'static, str>,
    /// What the user can do to have it checked.
    pub remedy: Cow<'static, str>,
}

impl Unchecked {
    pub fn add(
        &mut self,
        omitted: Omitted,
        places: impl IntoIterator<Item = Location>,
        reason: Reason,
    ) {
        self.gaps.push(Gap { omitted, places: places.into_iter().collect(), reason });
    }

    pub fn add_file(&mut self, path: &Path, reason: Reason) {
        self.add(Omitted::File, [start_of(path)], reason);
    }

    pub fn add_folder(&mut self, path: &Path, reason: Reason) {
        self.add(Omitted::Folder, [start_of(path)], reason);
    }

    /// Adds what another part of the same run did not check.
    pub fn merge(&mut self, other: Self) {
        for (own, other) in
            [(&mut self.resources, other.resources), (&mut self.module_calls, other.module_calls)]
        {
            *own = Share { checked: own.checked + other.checked, total: own.total + other.total };
        }
        self.gaps.extend(other.gaps);
    }

    /// Leaves one gap for each provider, after the gaps of several parts were merged.
    pub fn join_providers(&mut self) {
        let mut joined = BTreeMap::<_, Vec<_>>::new();
        for gap in self.gaps.extract_if(.., |gap| matches!(gap.omitted, Omitted::Provider(_))) {
            joined.entry((gap.omitted, gap.reason)).or_default().extend(gap.places);
        }
        for ((omitted, reason), mut places) in joined {
            places.sort();
            self.gaps.push(Gap { omitted, places, reason });
        }
        // Each format asks for them in order, some more than once.
        self.gaps.sort();
    }

    /// The names of the providers whose resources were not checked.
    pub fn providers(&self) -> impl Iterator<Item = &str> {
        self.gaps.iter().filter_map(|gap| match &gap.omitted {
            Omitted::Provider(name) => Some(&**name),
            _ => None,
        })
    }

    /// Each gap once, in an order that does not depend on when it was added.
    pub fn sorted(&self) -> Vec<&Gap> {
        let mut gaps: Vec<_> = self.gaps.iter().collect();
        gaps.sort();
        gaps.dedup();
        gaps
    }
}

fn start_of(path: &Path) -> Location {
    Location { path: path.into(), span: Span::default() }
}

impl Share {
    pub fn count(&mut self, is_checked: bool) {
        self.checked += usize::from(is_checked);
        self.total += 1;
    }
}

impl Reason {
    pub fn new(cause: impl Into<Cow<'static, str>>, remedy: impl Into<Cow<'static, str>>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}; {}", self.cause, self.remedy)
    }
}
