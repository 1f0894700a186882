//! Reads a state file of version 4, or the output of `terraform show -json`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value as Json;
use tfhint_config::ObjectPath;
use tfhint_config::language::Mode;
use tfhint_syntax::File;

use super::address::{InstanceAddress, Key, ModulePath};

/// Messages give a position but never quote the file, which holds secrets.
#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error("it is not JSON in the form of a state (line {line}, column {column})")]
    Malformed { line: usize, column: usize },
    #[error("it has version {0}, and tfhint reads version 4")]
    Version(u64),
    #[error("it has the format version {0}, and tfhint reads 1.x")]
    FormatVersion(String),
    #[error("it is encrypted; `tofu show -json` prints it in the clear")]
    Encrypted,
    #[error("it is neither UTF-8 nor UTF-16; save it in one of these encodings")]
    Encoding,
    #[error("it is a plan; run `terraform show -json` without a plan file")]
    Plan,
    #[error("it is neither a state file nor the output of `terraform show -json`")]
    Unrecognized,
    #[error("`{0}` is not a resource or module address")]
    Address(String),
}

#[derive(Debug, Default)]
pub struct State {
    /// Managed resources only: data sources are read anew.
    pub(super) objects: BTreeMap<InstanceAddress, Object>,
    /// Data sources, and instances that have only a deposed object. They too block a move.
    other_addresses: BTreeSet<InstanceAddress>,
    pub(super) outputs: BTreeMap<String, Output>,
    /// Whether the file held nothing but blanks.
    pub is_blank: bool,
}

#[derive(Debug)]
pub(super) struct Object {
    pub(super) attributes: serde_json::Map<String, Json>,
    /// The attributes that have a sensitive part.
    pub(super) sensitive: Vec<String>,
    pub(super) is_tainted: bool,
    /// Whether a value of any type is stored together with its type, as in a state file.
    pub(super) has_types: bool,
}

#[derive(Debug, Deserialize)]
pub(super) struct Output {
    #[serde(default)]
    pub(super) value: Json,
    #[serde(rename = "type")]
    pub(super) ty: Option<tfhint_values::Type>,
    #[serde(default)]
    pub(super) sensitive: bool,
}

#[derive(Deserialize)]
struct Header {
    version: Option<u64>,
    format_version: Option<String>,
    encrypted_data: Option<serde::de::IgnoredAny>,
    planned_values: Option<serde::de::IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Document {
    resources: Vec<Resource>,
    outputs: BTreeMap<String, Output>,
    values: Option<Box<Document>>,
    root_module: Option<Box<Document>>,
    child_modules: Vec<Document>,
}

/// In a state file it has `instances`; in `show -json` it is one, and has an `address`.
#[derive(Deserialize)]
struct Resource {
    mode: String,
    #[serde(rename = "type")]
    kind: String,
    name: String,
    module: Option<String>,
    address: Option<String>,
    #[serde(default)]
    instances: Vec<Instance>,
    #[serde(flatten)]
    itself: Instance,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Instance {
    #[serde(alias = "index")]
    index_key: Json,
    #[serde(alias = "values")]
    attributes: Option<serde_json::Map<String, Json>>,
    sensitive_attributes: Vec<Json>,
    sensitive_values: Json,
    status: String,
    tainted: bool,
    #[serde(alias = "deposed_key")]
    deposed: Option<String>,
}

impl State {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, StateError> {
        let text = tfhint_providers::decode_text(bytes).ok_or(StateError::Encoding)?;
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: serde_json::Error| StateError::Malformed {
            line: error.line(),
            column: error.column(),
        };
        let mut state = Self::default();
        // `terraform state pull` prints nothing before the first apply.
        if text.trim().is_empty() {
            return Ok(Self { is_blank: true, ..state });
        }
        match serde_json::from_str(text).map_err(malformed)? {
            Header { encrypted_data: Some(_), .. } => return Err(StateError::Encrypted),
            Header { planned_values: Some(_), .. } => return Err(StateError::Plan),
            Header { version: Some(4), .. } => {}
            Header { version: Some(other), .. } => return Err(StateError::Version(other)),
            Header { format_version: Some(version), .. }
                if !version.starts_with("1.") && !version.starts_with("0.") =>
            {
                return Err(StateError::FormatVersion(version));
            }
            Header { format_version: Some(_), .. } => {}
            _ => return Err(StateError::Unrecognized),
        }
        let mut pending: Vec<Document> = vec![serde_json::from_str(text).map_err(malformed)?];
        while let Some(document) = pending.pop() {
            pending.extend(
                document
                    .values
                    .into_iter()
                    .chain(document.root_module)
                    .map(|inner| *inner)
                    .chain(document.child_modules),
            );
            state.outputs.extend(document.outputs);
            document.resources.into_iter().try_for_each(|resource| state.add(resource))?;
        }
        Ok(state)
    }

    /// Every address that is taken.
    pub(super) fn addresses(&self) -> impl Iterator<Item = &InstanceAddress> {
        let others = self.other_addresses.iter().filter(|other| !self.objects.contains_key(other));
        self.objects.keys().chain(others)
    }

    fn add(&mut self, resource: Resource) -> Result<(), StateError> {
        let module = resource
            .address
            .as_ref()
            .or(resource.module.as_ref())
            .map(|text| module_path(text))
            .transpose()?
            .unwrap_or_default();
        let has_types = resource.address.is_none();
        let instances = if has_types { resource.instances } else { vec![resource.itself] };
        for instance in instances {
            let key = match &instance.index_key {
                Json::String(name) => Key::Name((**name).into()),
                other => other.as_u64().map_or(Key::None, |index| Key::Index(index as usize)),
            };
            let listed =
                instance.sensitive_attributes.iter().filter_map(|path| path[0]["value"].as_str());
            let flagged = instance
                .sensitive_values
                .as_object()
                .into_iter()
                .flatten()
                .filter(|(_, flags)| holds_true(flags));
            let sensitive =
                listed.chain(flagged.map(|(name, _)| &**name)).map(str::to_owned).collect();
            let is_tainted = instance.tainted || instance.status == "tainted";
            let (kind, name) = ((*resource.kind).into(), (*resource.name).into());
            let mode = if resource.mode == "managed" { Mode::Managed } else { Mode::Data };
            let address = InstanceAddress { module: module.clone(), mode, kind, name, key };
            if mode == Mode::Data || instance.deposed.is_some() {
                self.other_addresses.insert(address);
                continue;
            }
            self.objects.insert(
                address,
                Object {
                    attributes: instance.attributes.unwrap_or_default(),
                    sensitive,
                    is_tainted,
                    has_types,
                },
            );
        }
        Ok(())
    }
}

fn holds_true(flags: &Json) -> bool {
    match flags {
        Json::Array(items) => items.iter().any(holds_true),
        Json::Object(members) => members.values().any(holds_true),
        other => *other == true,
    }
}

/// The module part of an address.
fn module_path(text: &str) -> Result<ModulePath, StateError> {
    let file = File::parse_expression("", text);
    let path = file
        .expression()
        .and_then(ObjectPath::of)
        .and_then(|target| ModulePath::default().below(&target));
    path.ok_or_else(|| StateError::Address(text.to_owned()))
}
