//! Hash and UUID functions.

use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512};
use uuid::{Builder, Uuid};

use super::encoding::to_base64;
use super::files::with_content;
use super::signature::{Function, function, number, string};
use super::{Call, Outcome, failed};
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    let of_text =
        |name, description, body| function(name, description, [string("text")], Type::STRING, body);
    let of_file =
        |name, description, body| function(name, description, [string("path")], Type::STRING, body);
    vec![
        of_text("md5", "The MD5 hash, in hexadecimal.", |call| hex::<Md5>(call.text(0))),
        of_text("sha1", "The SHA-1 hash, in hexadecimal.", |call| hex::<Sha1>(call.text(0))),
        of_text("sha256", "The SHA-256 hash, in hexadecimal.", |call| hex::<Sha256>(call.text(0))),
        of_text("sha512", "The SHA-512 hash, in hexadecimal.", |call| hex::<Sha512>(call.text(0))),
        of_text("base64sha256", "The SHA-256 hash, in Base64.", |call| {
            base64::<Sha256>(call.text(0))
        }),
        of_text("base64sha512", "The SHA-512 hash, in Base64.", |call| {
            base64::<Sha512>(call.text(0))
        }),
        of_file("filemd5", "The MD5 hash of a file, in hexadecimal.", |call| {
            with_content(call, hex::<Md5>)
        }),
        of_file("filesha1", "The SHA-1 hash of a file, in hexadecimal.", |call| {
            with_content(call, hex::<Sha1>)
        }),
        of_file("filesha256", "The SHA-256 hash of a file, in hexadecimal.", |call| {
            with_content(call, hex::<Sha256>)
        }),
        of_file("filesha512", "The SHA-512 hash of a file, in hexadecimal.", |call| {
            with_content(call, hex::<Sha512>)
        }),
        of_file("filebase64sha256", "The SHA-256 hash of a file, in Base64.", |call| {
            with_content(call, base64::<Sha256>)
        }),
        of_file("filebase64sha512", "The SHA-512 hash of a file, in Base64.", |call| {
            with_content(call, base64::<Sha512>)
        }),
        of_text("bcrypt", "A salted bcrypt hash, which differs on every run.", |call| {
            call.unknown()
        })
        .and_more(number("cost")),
        function("uuid", "A random UUID, which differs on every run.", [], Type::STRING, |call| {
            call.unknown()
        }),
        function(
            "uuidv5",
            "The UUID of a name within a namespace.",
            [string("namespace"), string("name")],
            Type::STRING,
            named_uuid,
        ),
    ]
}

fn hex<D: Digest>(content: impl AsRef<[u8]>) -> Outcome {
    Ok(D::digest(content).iter().map(|byte| format!("{byte:02x}")).collect::<String>().into())
}

fn base64<D: Digest>(content: impl AsRef<[u8]>) -> Outcome {
    Ok(to_base64(&D::digest(content)))
}

fn named_uuid(call: &Call<'_>) -> Outcome {
    let namespace = match call.text(0) {
        "dns" => Uuid::NAMESPACE_DNS,
        "url" => Uuid::NAMESPACE_URL,
        "oid" => Uuid::NAMESPACE_OID,
        "x500" => Uuid::NAMESPACE_X500,
        other => Uuid::try_parse(other)
            .map_err(|_| failed("A namespace is `dns`, `url`, `oid`, `x500` or a UUID.").at(0))?,
    };
    let hash = Sha1::new().chain_update(namespace.as_bytes()).chain_update(call.text(1)).finalize();
    Ok(Value::from(
        Builder::from_sha1_bytes(std::array::from_fn(|index| hash[index])).into_uuid().to_string(),
    ))
}
