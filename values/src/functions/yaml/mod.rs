//! The YAML functions.

mod decode;
mod encode;
mod scalar;

use super::failed;
use super::signature::{Function, any, function, string};
use crate::error::Error;
use crate::types::Type;

const TAG_PREFIX: &str = "tag:yaml.org,2002:";

pub(super) fn all() -> Vec<Function> {
    vec![
        function(
            "yamlencode",
            "Writes a value as YAML.",
            [any("value").or_null().or_untyped()],
            Type::STRING,
            encode::encode,
        )
        .or_null(),
        function(
            "yamldecode",
            "Reads one YAML document.",
            [string("text")],
            Type::DYNAMIC,
            decode::decode,
        )
        .or_null(),
    ]
}

fn refuse(problem: impl std::fmt::Display) -> Error {
    failed(format!("This is not YAML that Terraform reads: {problem}.")).at(0)
}
