//! `rsadecrypt`. It protects nothing here, so it need not run in constant time.

use num_bigint::BigUint;

use super::encoding::from_base64;
use super::signature::{Function, function, string};
use super::{Call, Outcome, failed, within_limit};
use crate::types::Type;

const MAX_KEY_BITS: usize = 16_384;
const INTEGER: u8 = 2;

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
        .ok_or_else(|| failed("The key does not decrypt this."))
}

/// The tag and content of each DER element in `bytes`.
fn elements(mut bytes: &[u8]) -> Option<Vec<(u8, &[u8])>> {
    let mut found = Vec::new();
    while let [tag, first, rest @ ..] = bytes {
        let (digits, rest) = rest
            .split_at_checked(usize::from(first.saturating_sub(0x80)))
            .filter(|(digits, _)| digits.len() <= 3)?;
        let length = if digits.is_empty() {
            usize::from(*first)
        } else {
            digits.iter().fold(0, |length, &digit| length << 8 | usize::from(digit))
        };
        let content;
        (content, bytes) = rest.split_at_checked(length)?;
        found.push((*tag, content));
    }
    Some(found)
}

/// The modulus and private exponent of a PKCS #1 key, or of one wrapped in PKCS #8.
fn private_key(der: &[u8]) -> Option<(BigUint, BigUint)> {
    let fields = |der| elements(elements(der)?.first()?.1);
    let outer = fields(der)?;
    let key = if outer.get(1)?.0 == INTEGER { outer } else { fields(outer.get(2)?.1)? };
    Some((BigUint::from_bytes_be(key.get(1)?.1), BigUint::from_bytes_be(key.get(3)?.1)))
}
