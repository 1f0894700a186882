//! Which attributes a provider calls sensitive.

use tfhint_analyzer::{Schemas, section};
use tfhint_config::language::Address;
use tfhint_config::{Declaration, Module};
use tfhint_providers::{Block, Need};

/// For when there is no schema: types that often reach an output, each with its secrets.
const WELL_KNOWN: [(&str, &str); 8] = [
    ("aws_db_instance", "password"),
    ("aws_iam_access_key", "secret ses_smtp_password ses_smtp_password_v4"),
    ("aws_rds_cluster", "master_password"),
    ("aws_secretsmanager_secret_version", "secret_binary secret_string"),
    ("aws_ssm_parameter", "value"),
    ("google_service_account_key", "private_key"),
    ("random_password", "bcrypt_hash result"),
    ("tls_private_key", "private_key_openssh private_key_pem private_key_pem_pkcs8"),
];

/// Whether what `names` lead to in an instance of `resource` is sensitive. With `or_below`, also
/// whether any part of it is.
pub(super) fn is_sensitive<'a>(
    schemas: &Schemas,
    module: &Module<'a>,
    resource: &Declaration<'a>,
    names: &[&str],
    or_below: bool,
) -> bool {
    let Some(Address::Resource { mode, kind, .. }) = resource.address else { return false };
    let address = resource.provider().and_then(|provider| module.provider_address(provider.name));
    let need = address.map(|address| Need::new(address, module.folder.path.clone()));
    let schema = need.and_then(|need| schemas.for_bare_name(&need));
    if let Some(block) = schema.as_ref().and_then(|all| all.block(section(mode), kind).found()) {
        return in_block(block, names, or_below);
    }
    let secrets = WELL_KNOWN.iter().filter(|(known, _)| *known == kind);
    let mut secrets = secrets.flat_map(|(_, names)| names.split(' '));
    secrets.any(|secret| names.first().map_or(or_below, |name| *name == secret))
}

fn in_block(block: &Block, names: &[&str], or_below: bool) -> bool {
    let Some((name, rest)) = names.split_first() else {
        return or_below
            && (block.attributes.values().any(|attribute| attribute.sensitive)
                || block.blocks.values().any(|nested| in_block(&nested.block, &[], true)));
    };
    block.attributes.get(*name).is_some_and(|attribute| attribute.sensitive)
        || block.blocks.get(*name).is_some_and(|nested| in_block(&nested.block, rest, or_below))
}
