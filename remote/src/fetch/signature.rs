//! The OpenPGP signature of a registry's checksum list.

use pgp::composed::{Deserializable, DetachedSignature, SignedPublicKey};

/// Whether one of the keys, or a subkey bound to it, made the signature. As in Terraform, a key
/// that has since expired still counts: it is the registry that vouches for it.
pub(super) fn is_signed(document: &[u8], signature: &[u8], armored_keys: &[&str]) -> bool {
    let Ok((signatures, _)) = DetachedSignature::from_reader_many(signature) else { return false };
    let signatures: Vec<_> = signatures.map_while(Result::ok).collect();
    let armored_keys: Vec<_> = armored_keys.iter().map(|armor| trimmed_lines(armor)).collect();
    let rings =
        armored_keys.iter().filter_map(|armor| SignedPublicKey::from_string_many(armor).ok());
    rings.flat_map(|(keys, _)| keys.map_while(Result::ok)).any(|key| {
        let mut subkeys = key
            .public_subkeys
            .iter()
            .filter(|subkey| subkey.verify_bindings(&key.primary_key).is_ok());
        signatures.iter().any(|signature| signature.verify(&key, document).is_ok())
            || subkeys.any(|subkey| {
                signatures.iter().any(|signature| signature.verify(subkey, document).is_ok())
            })
    })
}

/// Publishers paste keys into forms and YAML, and Terraform allows white space around each line.
fn trimmed_lines(armor: &str) -> String {
    armor.lines().flat_map(|line| [line.trim(), "\n"]).collect()
}

/// The keys and signatures were made with GnuPG, as those of real providers are.
#[cfg(test)]
mod tests {
    use super::is_signed;

    const DOCUMENT: &[u8] = b"checksums\n";
    const RSA_KEY: &str = include_str!("../../tests/keys/rsa-with-subkey.asc");
    const DSA_KEY: &str = include_str!("../../tests/keys/dsa-expired.asc");

    #[test]
    fn accepts_only_the_signer_and_the_document_signed() {
        let by_subkey = &include_bytes!("../../tests/keys/rsa-with-subkey.sig")[..];
        let by_expired_key = &include_bytes!("../../tests/keys/dsa-expired.sig")[..];
        for (signature, signer, other) in
            [(by_subkey, RSA_KEY, DSA_KEY), (by_expired_key, DSA_KEY, RSA_KEY)]
        {
            assert!(is_signed(DOCUMENT, signature, &["junk", other, signer]));
            let pasted: String = signer.lines().flat_map(|line| ["  ", line, " \t\r\n"]).collect();
            assert!(is_signed(DOCUMENT, signature, &[&pasted]));
            assert!(!is_signed(DOCUMENT, signature, &[other]));
            assert!(!is_signed(b"other checksums\n", signature, &[signer]));
            assert!(!is_signed(DOCUMENT, b"", &[signer]));
        }
    }
}
