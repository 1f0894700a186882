//! Reads the output of `terraform providers schema -json`, in one pass that only notes where each
//! resource type lies.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use serde::Deserialize;
use serde::de::Error as _;

use super::cursor::Cursor;
use super::index::{Extent, Index, Storage};
use super::{ProviderSchema, Section};
use crate::address::{AddressError, ProviderAddress};

#[derive(Debug, thiserror::Error)]
pub enum SchemaFileError {
    #[error("it is neither UTF-8 nor UTF-16 text")]
    Encoding,
    #[error("it is larger than 4 GiB")]
    TooLarge,
    #[error("it is not the output of `terraform providers schema -json`: {0}")]
    Malformed(serde_json::Error),
    #[error("its format_version is {0}, and tfhint reads only 0.x and 1.x")]
    Format(String),
    #[error("it holds a plan or a state, not the output of `terraform providers schema -json`")]
    OtherDocument,
    #[error("it names a provider that cannot exist: {0}")]
    Address(#[from] AddressError),
}

#[derive(Deserialize)]
struct Header {
    format_version: String,
}

#[derive(Default)]
struct Document {
    format_version: Option<String>,
    provider_schemas: Option<BTreeMap<String, Entries>>,
    /// Plans and states share `format_version` with schemas, and have this too.
    has_terraform_version: bool,
}

impl Document {
    fn read(cursor: &mut Cursor<'_>) -> serde_json::Result<Self> {
        let mut document = Self::default();
        cursor.members(|cursor, name| {
            document.has_terraform_version |= name == "terraform_version";
            match &*name {
                "format_version" => cursor.value().map(|found| document.format_version = found),
                "provider_schemas" => {
                    let providers = document.provider_schemas.insert(BTreeMap::new());
                    cursor.members(|cursor, source| {
                        Entries::read(cursor).map(|entries| _ = providers.insert(source, entries))
                    })
                }
                _ => cursor.extent().map(drop),
            }
        })?;
        Ok(document)
    }

    fn into_schemas(self, storage: &Storage) -> Result<Providers, SchemaFileError> {
        let missing =
            || SchemaFileError::Malformed(serde_json::Error::missing_field("format_version"));
        check_format(self.format_version.ok_or_else(missing)?)?;
        if self.provider_schemas.is_none() && self.has_terraform_version {
            return Err(SchemaFileError::OtherDocument);
        }
        let providers = self.provider_schemas.into_iter().flatten();
        providers
            .map(|(source, entries)| Ok((source.parse()?, Arc::new(entries.into_schema(storage)))))
            .collect()
    }
}

type Providers = BTreeMap<ProviderAddress, Arc<ProviderSchema>>;

/// The providers in a schema file, which stays open and is never in memory as a whole. `None` for
/// any but a sound, regular file in UTF-8: [`parse_schema_file`] reads the others, or says what is
/// wrong.
pub fn open_schema_file(path: &Path) -> Option<Providers> {
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    let document = Cursor::over(&mut file, Document::read).ok()?;
    document.into_schemas(&Storage::File { file: Mutex::new(file).into(), offset: 0 }).ok()
}

/// The providers in the content of a schema file.
pub fn parse_schema_file(bytes: Vec<u8>) -> Result<Providers, SchemaFileError> {
    let text = Arc::new(decode_text(bytes).ok_or(SchemaFileError::Encoding)?);
    u32::try_from(text.len()).map_err(|_| SchemaFileError::TooLarge)?;
    let json = text.trim_start_matches('\u{feff}');
    let document = match Cursor::over(&mut text.as_bytes(), Document::read) {
        Ok(document) => document,
        Err(error) => {
            // A full parse says where a mistake is. And a later format may well have another
            // shape, so that its version is the better explanation.
            let header: Header = serde_json::from_str(json).map_err(SchemaFileError::Malformed)?;
            check_format(header.format_version)?;
            return Err(SchemaFileError::Malformed(error));
        }
    };
    document.into_schemas(&Storage::Text(text))
}

impl ProviderSchema {
    /// Reads what a schema file holds for one provider.
    pub fn from_json(json: String) -> serde_json::Result<Self> {
        let entries = Cursor::over(&mut json.as_bytes(), Entries::read)?;
        Ok(entries.into_schema(&Storage::Text(Arc::new(json))))
    }

    /// What `terraform providers schema -json` prints for this provider, cut down to the entries
    /// that `keep` accepts.
    pub fn to_json(&self, keep: impl Fn(Section, &str) -> bool) -> io::Result<serde_json::Value> {
        let mut provider = serde_json::json!({});
        for (section, property) in Section::PROPERTIES {
            for entry in self.raw_entries(section).filter(|_| section != Section::ProviderMeta) {
                let (name, json) = entry?;
                if keep(section, name) {
                    let slot = &mut provider[property];
                    *(if section.has_names() { &mut slot[name] } else { slot }) =
                        serde_json::from_slice(&json)?;
                }
            }
        }
        Ok(provider)
    }
}

fn check_format(version: String) -> Result<(), SchemaFileError> {
    match version.split('.').next() {
        Some("0" | "1") => Ok(()),
        _ => Err(SchemaFileError::Format(version)),
    }
}

/// Windows PowerShell redirects output as UTF-16.
pub fn decode_text(bytes: Vec<u8>) -> Option<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes).ok(),
    };
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// Where the entries of one provider lie.
struct Entries(BTreeMap<Section, BTreeMap<String, Extent>>);

impl Entries {
    fn read(cursor: &mut Cursor<'_>) -> serde_json::Result<Self> {
        let mut sections: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        cursor.members(|cursor, property| {
            let known = Section::PROPERTIES.iter().find(|(_, name)| *name == property);
            let Some(&(section, _)) = known else { return cursor.extent().map(drop) };
            let entries = sections.entry(section).or_default();
            let mut add = |cursor: &mut Cursor<'_>, name| {
                if section.has_names() || !cursor.eat("null")? {
                    entries.insert(name, cursor.extent()?);
                }
                Ok(())
            };
            if section.has_names() { cursor.members(add) } else { add(cursor, String::new()) }
        })?;
        Ok(Self(sections))
    }

    fn into_schema(self, storage: &Storage) -> ProviderSchema {
        let mut index = Index::default();
        for (section, entries) in self.0 {
            entries.into_iter().for_each(|(name, extent)| index.push(section, &name, extent));
        }
        ProviderSchema::new(index, storage.clone())
    }
}
