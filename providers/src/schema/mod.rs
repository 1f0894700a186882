//! The schema of one version of one provider, decoded one resource type at a time.

pub(crate) mod block;
mod braces;
pub(crate) mod built_in;
mod cursor;
pub(crate) mod document;
pub(crate) mod index;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::OnceLock;
use std::{fmt, io};

use serde::Deserialize;

use block::{Block, Function};
use index::{Index, Storage};

/// The parts of a provider's schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Section {
    // The cache stores these numbers.
    Provider = 0,
    ProviderMeta = 1,
    Resource = 2,
    DataSource = 3,
    Ephemeral = 4,
    List = 5,
    Action = 6,
    StateStore = 7,
    /// The attributes that identify a resource. They are required or optional for an import.
    Identity = 8,
    Function = 9,
}

impl Section {
    /// Each section, with its property in `terraform providers schema -json`. That format has no
    /// `provider_meta`, which only a running plugin tells.
    pub(crate) const PROPERTIES: [(Section, &str); 10] = [
        (Section::Provider, "provider"),
        (Section::ProviderMeta, "provider_meta"),
        (Section::Resource, "resource_schemas"),
        (Section::DataSource, "data_source_schemas"),
        (Section::Ephemeral, "ephemeral_resource_schemas"),
        (Section::List, "list_resource_schemas"),
        (Section::Action, "action_schemas"),
        (Section::StateStore, "state_store_schemas"),
        (Section::Identity, "resource_identity_schemas"),
        (Section::Function, "functions"),
    ];

    /// The other sections have one entry, whose name is empty.
    fn has_names(self) -> bool {
        !matches!(self, Section::Provider | Section::ProviderMeta)
    }
}

/// The answer to "does the provider have this?".
#[derive(Clone, Copy, Debug)]
pub enum Lookup<T> {
    Found(T),
    Absent,
    /// It exists, but its schema cannot be read: see [`ProviderSchema::damage`].
    Unreadable,
}

impl<T> Lookup<T> {
    pub fn found(self) -> Option<T> {
        match self {
            Lookup::Found(found) => Some(found),
            Lookup::Absent | Lookup::Unreadable => None,
        }
    }
}

enum Decoded {
    Block(Block),
    Function(Function),
    Damaged(String),
}

const PAGE_SIZE: usize = 64;
type Page = [OnceLock<Box<Decoded>>; PAGE_SIZE];

pub struct ProviderSchema {
    index: Index,
    storage: Storage,
    /// A slot for each entry of the index, in pages that are made when first needed.
    pages: Box<[OnceLock<Box<Page>>]>,
}

impl ProviderSchema {
    pub(crate) fn new(index: Index, storage: Storage) -> Self {
        let pages =
            std::iter::repeat_with(OnceLock::new).take(index.len().div_ceil(PAGE_SIZE)).collect();
        Self { index, storage, pages }
    }

    /// The schema of the `provider` block.
    pub fn configuration(&self) -> Option<&Block> {
        self.block(Section::Provider, "").found()
    }

    /// `None` also where the schema came from a file, which never has this.
    pub fn provider_meta(&self) -> Option<&Block> {
        self.block(Section::ProviderMeta, "").found()
    }

    pub fn block(&self, section: Section, name: &str) -> Lookup<&Block> {
        match self.decoded(section, name) {
            Some(Decoded::Block(block)) => Lookup::Found(block),
            Some(Decoded::Damaged(_)) => Lookup::Unreadable,
            Some(Decoded::Function(_)) | None => Lookup::Absent,
        }
    }

    pub fn function(&self, name: &str) -> Lookup<&Function> {
        match self.decoded(Section::Function, name) {
            Some(Decoded::Function(function)) => Lookup::Found(function),
            Some(Decoded::Damaged(_)) => Lookup::Unreadable,
            Some(Decoded::Block(_)) | None => Lookup::Absent,
        }
    }

    /// The names in a section, sorted.
    pub fn names(&self, section: Section) -> impl Iterator<Item = &str> {
        self.index.positions(section).map(|position| self.index.name(position))
    }

    /// What was wrong with the first of the entries read so far that could not be read.
    pub fn damage(&self) -> Option<&str> {
        let mut slots = self.pages.iter().filter_map(OnceLock::get).flat_map(|page| page.iter());
        slots.find_map(|decoded| match &**decoded.get()? {
            Decoded::Damaged(reason) => Some(&**reason),
            _ => None,
        })
    }

    /// Reads every entry, and returns the [`damage`](Self::damage) if there is any.
    pub fn decode_all(&self) -> Option<&str> {
        for (section, _) in Section::PROPERTIES {
            self.names(section).for_each(|name| _ = self.decoded(section, name));
        }
        self.damage()
    }

    /// The name and the JSON of each entry of a section.
    pub(crate) fn raw_entries(
        &self,
        section: Section,
    ) -> impl Iterator<Item = io::Result<(&str, Cow<'_, [u8]>)>> {
        let read = |at| Ok((self.index.name(at), self.storage.read(self.index.extent(at))?));
        self.index.positions(section).map(read)
    }

    fn decoded(&self, section: Section, name: &str) -> Option<&Decoded> {
        let position = self.index.find(section, name)?;
        let damaged = |reason| {
            let subject = if section.has_names() { name } else { "provider" };
            Decoded::Damaged(format!("the schema of `{subject}` cannot be read: {reason}"))
        };
        let decode = || Box::new(self.decode(section, position).unwrap_or_else(damaged));
        let page = self
            .pages
            .get(position / PAGE_SIZE)?
            .get_or_init(|| Box::new([const { OnceLock::new() }; PAGE_SIZE]));
        Some(page[position % PAGE_SIZE].get_or_init(decode))
    }

    fn decode(&self, section: Section, position: usize) -> Result<Decoded, String> {
        #[derive(Deserialize)]
        struct Versioned {
            #[serde(default)]
            block: Block,
        }
        let json =
            self.storage.read(self.index.extent(position)).map_err(|error| error.to_string())?;
        let decoded = match section {
            Section::Function => serde_json::from_slice(&json).map(Decoded::Function),
            Section::Identity => serde_json::from_slice(&json).map(Decoded::Block),
            _ => serde_json::from_slice(&json).map(|outer: Versioned| Decoded::Block(outer.block)),
        };
        decoded.map_err(|error| error.to_string())
    }
}

impl fmt::Debug for ProviderSchema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProviderSchema({} entries)", self.index.len())
    }
}
