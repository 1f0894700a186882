//! What changed in one major version of a provider, as data.

pub(crate) mod library;
mod read;

use std::collections::{BTreeMap, BTreeSet};

use tfhint_providers::{ProviderAddress, Section};

pub(crate) struct Recipe {
    pub(crate) providers: Vec<ProviderAddress>,
    pub(crate) major: u64,
    subjects: Vec<Subject>,
    /// The positions in `subjects` of those that name a type in full.
    by_kind: BTreeMap<String, Vec<usize>>,
    /// For each name that ends in `*`, what comes before that, and the position of its subject.
    by_start: Vec<(String, usize)>,
}

/// The changes to some resource types, to some data sources, or to the `provider` block.
struct Subject {
    section: Section,
    /// A name that ends in `*` stands for all that start so.
    kinds: Vec<String>,
    changes: Vec<Change>,
}

#[derive(Clone)]
pub(crate) struct Change {
    /// The names that lead to an argument, a block or an attribute. Empty for the whole type.
    pub(crate) path: Vec<String>,
    pub(crate) operation: Operation,
    pub(crate) why: String,
    /// In the recipe's file.
    pub(crate) line: u32,
    /// The change is made only beside all of these arguments or blocks.
    pub(crate) if_set: Vec<String>,
    /// The change is not made beside any of these.
    pub(crate) unless_set: Vec<String>,
}

/// Expressions are kept as source text, with `value`, `key` and `self` as placeholders.
#[derive(Clone)]
pub(crate) enum Operation {
    /// `rename`, `move` and `change`.
    Move {
        to: Vec<String>,
        conversion: Option<Conversion>,
    },
    /// Changes references only.
    Redirect {
        to: Vec<String>,
        read: Option<String>,
    },
    ToBlocks {
        to: String,
        over: Over,
        content: Vec<(String, String)>,
    },
    ToArgument {
        to: String,
        is_list: bool,
    },
    /// A flag whose job is now done by the presence of its block.
    Switch,
    /// `None` stands for an empty block.
    Default(Option<String>),
    Retire,
    Todo(When),
    RenameType {
        to: String,
        adoption: Adoption,
    },
    Split(Split),
}

#[derive(Clone)]
pub(crate) enum Conversion {
    Invert,
    Wrap,
    /// Old words, each with the source text of its new value.
    Map(Vec<(String, String)>),
    /// `read` turns the new value back into the old one.
    Formula {
        value: String,
        read: Option<String>,
    },
}

/// What an argument holds that becomes blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Over {
    List,
    Map,
    /// One block, unless the string is null or empty.
    OptionalString,
    /// Always one block.
    Value,
}

#[derive(Clone)]
pub(crate) enum When {
    Used,
    Read,
    Missing,
    /// It is set to one of these literals, or with `or_computed` to what may give one.
    OneOf {
        words: Vec<String>,
        or_computed: bool,
    },
}

/// How the state follows a resource to its new type.
#[derive(Clone)]
pub(crate) enum Adoption {
    /// A data source has no state to keep.
    Needless,
    Moved,
    Import(String),
}

#[derive(Clone)]
pub(crate) struct Split {
    pub(crate) to: String,
    /// The arguments and blocks that go to the new resource.
    pub(crate) taken: Vec<String>,
    /// The arguments that both resources need.
    pub(crate) copied: Vec<String>,
    /// The arguments that go back to the old resource, after the changes have made them.
    pub(crate) kept: Vec<String>,
    pub(crate) arguments: Vec<(String, String)>,
    pub(crate) import: String,
    /// Made in the new resource.
    pub(crate) changes: Vec<Change>,
}

/// Whether two addresses name one provider, in Terraform's registry or in OpenTofu's.
pub(crate) fn is_same(a: &ProviderAddress, b: &ProviderAddress) -> bool {
    a.and_namesake().any(|named| named == *b) || b.and_namesake().any(|named| named == *a)
}

impl Recipe {
    fn new(providers: Vec<ProviderAddress>, major: u64, subjects: Vec<Subject>) -> Self {
        let (mut by_kind, mut by_start) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (position, subject) in subjects.iter().enumerate() {
            for kind in &subject.kinds {
                match kind.strip_suffix('*') {
                    Some(start) => by_start.push((start.to_owned(), position)),
                    None => by_kind.entry(kind.clone()).or_default().push(position),
                }
            }
        }
        Self { providers, major, subjects, by_kind, by_start }
    }

    pub(crate) fn is_for(&self, provider: &ProviderAddress) -> bool {
        self.providers.iter().any(|own| is_same(own, provider))
    }

    /// Whether any change is about an argument, a block or an attribute of this name.
    pub(crate) fn names(&self, name: &str) -> bool {
        let mut changes = self.subjects.iter().flat_map(|subject| &subject.changes);
        changes.any(|change| change.path.iter().any(|own| own == name) || change.is_about(&[name]))
    }

    /// The types that the recipe names in full.
    pub(crate) fn kinds(&self) -> BTreeSet<(Section, &str)> {
        let named = self
            .subjects
            .iter()
            .flat_map(|subject| subject.kinds.iter().map(|kind| (subject.section, kind.as_str())));
        named.filter(|(_, kind)| !kind.ends_with('*')).collect()
    }

    /// In the order in which they are made. The `provider` block has the empty name.
    pub(crate) fn changes(&self, section: Section, kind: &str) -> Vec<&Change> {
        let starred = self.by_start.iter().filter(|(start, _)| kind.starts_with(start));
        let named = self.by_kind.get(kind).into_iter().flatten();
        let positions: BTreeSet<_> = starred.map(|(_, position)| position).chain(named).collect();
        let subjects = positions.into_iter().map(|&position| &self.subjects[position]);
        let subjects = subjects.filter(|subject| subject.section == section);
        let mut changes: Vec<_> = subjects.flat_map(|subject| &subject.changes).collect();
        changes.sort_by_key(|change| matches!(change.operation, Operation::RenameType { .. }));
        changes
    }
}

impl Change {
    pub(crate) fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    pub(crate) fn parents(&self) -> &[String] {
        self.path.split_last().map_or(&[], |(_, parents)| parents)
    }

    /// Whether the change is about the item at `path`.
    pub(crate) fn is_about(&self, path: &[&str]) -> bool {
        match (&self.operation, path) {
            (Operation::Split(split), [name]) => split.taken.iter().any(|taken| taken == name),
            _ => self.path == path,
        }
    }

    /// Where the item is after this change, if the change gives it a place.
    pub(crate) fn destination(&self) -> Option<Vec<String>> {
        match &self.operation {
            Operation::Move { to, .. } | Operation::Redirect { to, .. } => Some(to.clone()),
            Operation::ToBlocks { to, .. } | Operation::ToArgument { to, .. } => {
                Some([self.parents(), std::slice::from_ref(to)].concat())
            }
            Operation::Switch => Some(self.parents().to_vec()),
            _ => None,
        }
    }

    /// What has become of the item, as the rest of a sentence that starts with its name.
    pub(crate) fn fate(&self) -> Option<String> {
        Some(match &self.operation {
            Operation::Move { to, .. } | Operation::Redirect { to, .. } if *to == self.path => {
                "has a new form".to_owned()
            }
            Operation::Move { to, conversion: Some(_) } => {
                format!("is now `{}`, whose value has another form", to.join("."))
            }
            Operation::Move { to, .. } => format!("is now `{}`", to.join(".")),
            Operation::Redirect { to, .. } => format!("is now read as `{}`", to.join(".")),
            Operation::ToBlocks { to, .. } => format!("is now written as `{to}` blocks"),
            Operation::ToArgument { to, .. } => format!("is now the argument `{to}`"),
            Operation::Switch => "is gone, and its block now always takes effect".to_owned(),
            Operation::Retire => "is retired".to_owned(),
            Operation::RenameType { to, .. } => format!("is replaced by `{to}`"),
            Operation::Split(split) => {
                format!("now belongs in a resource of the type `{}`", split.to)
            }
            Operation::Default(_) | Operation::Todo(_) => return None,
        })
    }

    /// The reason, and then `advice`.
    pub(crate) fn explained(&self, advice: &str) -> String {
        format!("{} {advice}", self.why).trim().to_owned()
    }
}
