//! `rsadecrypt`. It protects nothing here, so it need not run in constant time.

use num_bigint::BigUint;
use pkcs1::{RsaPrivateKey, UintRef};
use pkcs8::PrivateKeyInfo;

use super::encoding::from_base64;
use super::signature::{Function, function, string};
use super::{Call, Outcome, failed, within_limit};
use crate::types::Type;

const MAX_KEY_BITS: usize = 16_384;

pub(super) fn all() -> Vec<Function> {
    vec![function(
        "rsadecrypt",
        "Decrypts Base64 ciphertext with an RSA private key.",
        [string("ciphertext"), string("private_key")],
        Type::STRING,
        decrypt,
    )]
}

fn decrypt(call: &Call<'_>) -> Outcome {
    let ciphertext = from_base64(call.text(0))?;
    let body = call
        .text(1)
        .split_once("PRIVATE KEY-----")
        .and_then(|(_, rest)| rest.split_once("-----END"));
    let (body, _) = body.ok_or_else(|| failed("This is not a private key in PEM form.").at(1))?;
    // Terraform also reads OpenSSH's own format.
    let Some((modulus, exponent)) =
        from_base64(&body.replace([' ', '\t'], "")).ok().and_then(|der| private_key(&der))
    else {
        return call.approximate();
    };
    within_limit(usize::try_from(modulus.bits().max(exponent.bits())).ok(), MAX_KEY_BITS)?;
    let size = (modulus.bits() as usize).div_ceil(8);
    let padded = (size > 11 && ciphertext.len() <= size)
        .then(|| BigUint::from_bytes_be(&ciphertext).modpow(&exponent, &modulus).to_bytes_be());
    let padding = padded
        .as_deref()
        .filter(|padded| padded.len() + 1 == size)
        .and_then(|padded| padded.strip_prefix(&[2]));
    let message = padding.and_then(|rest| {
        rest.get(rest.iter().position(|&byte| byte == 0).filter(|&end| end >= 8)? + 1..)
    });
    message
        .map(|message| String::from_utf8_lossy(message).into_owned().into())
        .ok_or_else(|| failed("The private key does not decrypt this ciphertext."))
}

/// The modulus and private exponent of a PKCS #1 key, or of one wrapped in PKCS #8.
fn private_key(der: &[u8]) -> Option<(BigUint, BigUint)> {
    let unwrapped = PrivateKeyInfo::try_from(der).map_or(der, |wrapper| wrapper.private_key);
    let key = RsaPrivateKey::try_from(unwrapped).ok()?;
    let number = |digits: UintRef<'_>| BigUint::from_bytes_be(digits.as_bytes());
    Some((number(key.modulus), number(key.private_exponent)))
}
