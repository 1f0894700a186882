//! The schemas that are part of Terraform itself.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use super::ProviderSchema;
use super::block::Block;

const VALID: &str = "the built-in schemas are valid";

/// The schema of `terraform.io/builtin/terraform`.
pub fn built_in_provider() -> &'static Arc<ProviderSchema> {
    static SCHEMA: LazyLock<Arc<ProviderSchema>> = LazyLock::new(|| {
        Arc::new(
            ProviderSchema::from_json(include_str!("built_in/provider.json").into()).expect(VALID),
        )
    });
    &SCHEMA
}

/// The same from Terraform 1.16 on, where `terraform_data` has a `store` block.
pub fn built_in_provider_with_store() -> &'static Arc<ProviderSchema> {
    static SCHEMA: LazyLock<Arc<ProviderSchema>> = LazyLock::new(|| {
        let parse = |text| serde_json::from_str::<serde_json::Value>(text).expect(VALID);
        let mut provider = parse(include_str!("built_in/provider.json"));
        provider["resource_schemas"]["terraform_data"]["block"]["block_types"]["store"] =
            parse(include_str!("built_in/store.json"));
        Arc::new(ProviderSchema::from_json(provider.to_string()).expect(VALID))
    });
    &SCHEMA
}

/// The schema of `file`, `local-exec` or `remote-exec`.
pub fn provisioner_schema(name: &str) -> Option<&'static Block> {
    static SCHEMAS: LazyLock<BTreeMap<String, Block>> = LazyLock::new(|| {
        serde_json::from_str(include_str!("built_in/provisioners.json")).expect(VALID)
    });
    SCHEMAS.get(name)
}

pub fn connection_schema() -> &'static Block {
    static SCHEMA: LazyLock<Block> = LazyLock::new(|| {
        serde_json::from_str(include_str!("built_in/connection.json")).expect(VALID)
    });
    &SCHEMA
}
