//! The messages of plugin protocols 5 and 6 that tfhint uses. The two number their fields alike,
//! but for the last few of an attribute, so the messages around attributes are generic.

use std::fmt::Debug;

use prost::Message;

pub(super) trait Part: Message + Default + Debug {}
impl<T: Message + Default + Debug> Part for T {}

#[derive(Message)]
pub(super) struct SchemaAnswer<A: Part> {
    #[prost(message, optional, tag = "1")]
    pub provider: Option<Schema<A>>,
    #[prost(message, repeated, tag = "2")]
    pub resources: Vec<Named<Schema<A>>>,
    #[prost(message, repeated, tag = "3")]
    pub data_sources: Vec<Named<Schema<A>>>,
    #[prost(message, repeated, tag = "4")]
    pub diagnostics: Vec<Diagnostic>,
    #[prost(message, optional, tag = "5")]
    pub provider_meta: Option<Schema<A>>,
    #[prost(message, repeated, tag = "7")]
    pub functions: Vec<Named<Function>>,
    #[prost(message, repeated, tag = "8")]
    pub ephemeral_resources: Vec<Named<Schema<A>>>,
    #[prost(message, repeated, tag = "9")]
    pub list_resources: Vec<Named<Schema<A>>>,
    #[prost(message, repeated, tag = "10")]
    pub state_stores: Vec<Named<Schema<A>>>,
    #[prost(message, repeated, tag = "11")]
    pub actions: Vec<Named<Action<A>>>,
}

/// An entry of a map.
#[derive(Message)]
pub(super) struct Named<T: Part> {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, required, tag = "2")]
    pub value: T,
}

#[derive(Message)]
pub(super) struct Action<A: Part> {
    #[prost(message, required, tag = "1")]
    pub schema: Schema<A>,
}

#[derive(Message)]
pub(super) struct Schema<A: Part> {
    #[prost(int64, tag = "1")]
    pub version: i64,
    #[prost(message, required, tag = "2")]
    pub block: Block<A>,
}

#[derive(Message)]
pub(super) struct Block<A: Part> {
    #[prost(message, repeated, tag = "2")]
    pub attributes: Vec<A>,
    #[prost(message, repeated, tag = "3")]
    pub blocks: Vec<NestedBlock<A>>,
    #[prost(string, tag = "4")]
    pub description: String,
    #[prost(bool, tag = "5")]
    pub is_markdown: bool,
    #[prost(bool, tag = "6")]
    pub deprecated: bool,
    #[prost(string, tag = "7")]
    pub deprecation_message: String,
}

#[derive(Message)]
pub(super) struct NestedBlock<A: Part> {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, required, tag = "2")]
    pub block: Block<A>,
    #[prost(int32, tag = "3")]
    pub nesting: i32,
    #[prost(int64, tag = "4")]
    pub min_items: i64,
    #[prost(int64, tag = "5")]
    pub max_items: i64,
}

macro_rules! attribute {
    ($name:ident { $($own_fields:tt)* }) => {
        #[derive(Message)]
        pub(super) struct $name {
            #[prost(string, tag = "1")]
            pub name: String,
            #[prost(bytes, tag = "2")]
            pub type_json: Vec<u8>,
            #[prost(string, tag = "3")]
            pub description: String,
            #[prost(bool, tag = "4")]
            pub required: bool,
            #[prost(bool, tag = "5")]
            pub optional: bool,
            #[prost(bool, tag = "6")]
            pub computed: bool,
            #[prost(bool, tag = "7")]
            pub sensitive: bool,
            #[prost(bool, tag = "8")]
            pub is_markdown: bool,
            #[prost(bool, tag = "9")]
            pub deprecated: bool,
            $($own_fields)*
        }
    };
}

attribute!(AttributeV5 {
    #[prost(bool, tag = "10")]
    pub write_only: bool,
    #[prost(string, tag = "11")]
    pub deprecation_message: String,
});

attribute!(Attribute {
    #[prost(message, optional, tag = "10")]
    pub nested_type: Option<NestedType>,
    #[prost(bool, tag = "11")]
    pub write_only: bool,
    #[prost(string, tag = "12")]
    pub deprecation_message: String,
});

impl From<AttributeV5> for Attribute {
    fn from(old: AttributeV5) -> Self {
        Self {
            name: old.name,
            type_json: old.type_json,
            description: old.description,
            required: old.required,
            optional: old.optional,
            computed: old.computed,
            sensitive: old.sensitive,
            is_markdown: old.is_markdown,
            deprecated: old.deprecated,
            nested_type: None,
            write_only: old.write_only,
            deprecation_message: old.deprecation_message,
        }
    }
}

#[derive(Message)]
pub(super) struct NestedType {
    #[prost(message, repeated, tag = "1")]
    pub attributes: Vec<Attribute>,
    #[prost(int32, tag = "3")]
    pub nesting: i32,
}

#[derive(Message)]
pub(super) struct Function {
    #[prost(message, repeated, tag = "1")]
    pub parameters: Vec<Parameter>,
    #[prost(message, optional, tag = "2")]
    pub variadic_parameter: Option<Parameter>,
    #[prost(message, required, tag = "3")]
    pub result: FunctionResult,
    #[prost(string, tag = "4")]
    pub summary: String,
    #[prost(string, tag = "5")]
    pub description: String,
    #[prost(string, tag = "7")]
    pub deprecation_message: String,
}

#[derive(Message)]
pub(super) struct Parameter {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(bytes, tag = "2")]
    pub type_json: Vec<u8>,
    #[prost(bool, tag = "3")]
    pub is_nullable: bool,
    #[prost(string, tag = "5")]
    pub description: String,
}

#[derive(Message)]
pub(super) struct FunctionResult {
    #[prost(bytes, tag = "1")]
    pub type_json: Vec<u8>,
}

#[derive(Message)]
pub(super) struct IdentityAnswer {
    #[prost(message, repeated, tag = "1")]
    pub identities: Vec<Named<Identity>>,
}

#[derive(Message)]
pub(super) struct Identity {
    #[prost(int64, tag = "1")]
    pub version: i64,
    #[prost(message, repeated, tag = "2")]
    pub attributes: Vec<IdentityAttribute>,
}

#[derive(Message)]
pub(super) struct IdentityAttribute {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(bytes, tag = "2")]
    pub type_json: Vec<u8>,
    #[prost(bool, tag = "3")]
    pub required_for_import: bool,
    #[prost(bool, tag = "4")]
    pub optional_for_import: bool,
    #[prost(string, tag = "5")]
    pub description: String,
}

#[derive(Message)]
pub(super) struct Encoded {
    #[prost(bytes, tag = "1")]
    pub msgpack: Vec<u8>,
}

#[derive(Message)]
pub(super) struct ValidateProvider {
    #[prost(message, required, tag = "1")]
    pub config: Encoded,
}

#[derive(Message)]
pub(super) struct ProviderVerdict {
    #[prost(message, repeated, tag = "2")]
    pub diagnostics: Vec<Diagnostic>,
}

/// Also for data sources and ephemeral resources, which take no capabilities.
#[derive(Message)]
pub(super) struct ValidateResource {
    #[prost(string, tag = "1")]
    pub type_name: String,
    #[prost(message, required, tag = "2")]
    pub config: Encoded,
    #[prost(message, optional, tag = "3")]
    pub capabilities: Option<Capabilities>,
}

#[derive(Message)]
pub(super) struct Capabilities {
    #[prost(bool, tag = "2")]
    pub write_only_attributes: bool,
}

#[derive(Message)]
pub(super) struct ResourceVerdict {
    #[prost(message, repeated, tag = "1")]
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Message)]
pub(super) struct Diagnostic {
    #[prost(int32, tag = "1")]
    pub severity: i32,
    #[prost(string, tag = "2")]
    pub summary: String,
    #[prost(string, tag = "3")]
    pub detail: String,
    #[prost(message, required, tag = "4")]
    pub path: AttributePath,
}

impl Diagnostic {
    pub(super) fn is_error(&self) -> bool {
        self.severity == 1
    }
}

#[derive(Message)]
pub(super) struct AttributePath {
    #[prost(message, repeated, tag = "1")]
    pub steps: Vec<PathStep>,
}

/// One of the fields is set.
#[derive(Message)]
pub(super) struct PathStep {
    #[prost(string, optional, tag = "1")]
    pub attribute: Option<String>,
    #[prost(string, optional, tag = "2")]
    pub key: Option<String>,
    #[prost(int64, optional, tag = "3")]
    pub index: Option<i64>,
}
