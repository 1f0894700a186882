//! Compares the functions' signatures with those that Terraform publishes.

use std::collections::BTreeMap;

use serde::Deserialize;
use tfhint_config::language::{Dialect, Feature};
use tfhint_values::Type;
use tfhint_values::functions::{self, Origin};

use crate::{Result, has};

#[derive(Deserialize)]
struct Published {
    function_signatures: BTreeMap<String, Signature>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Signature {
    #[serde(default)]
    parameters: Vec<Parameter>,
    variadic_parameter: Option<Parameter>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Parameter {
    r#type: Type,
    #[serde(default)]
    is_nullable: bool,
}

pub(crate) fn differences(published: &[u8], dialect: Dialect) -> Result<Vec<String>> {
    let theirs = serde_json::from_slice::<Published>(published)?.function_signatures;
    let shared = || {
        functions::all().filter(|function| {
            function.origin != Origin::BuiltInProvider
                && has(dialect, Feature::Function(function.name))
        })
    };
    let extra = shared().filter(|function| !theirs.contains_key(function.name));
    let mut found: Vec<_> = extra.map(|f| format!("Terraform has no `{}`", f.name)).collect();
    let parameter = |ours: &functions::Parameter| Parameter {
        r#type: ours.ty.clone(),
        is_nullable: ours.takes_null,
    };
    for (name, signature) in &theirs {
        let name = name.trim_start_matches("core::");
        let ours = shared().find(|function| function.name == name).map(|function| Signature {
            parameters: function.parameters.iter().map(parameter).collect(),
            variadic_parameter: function.variadic.as_ref().map(parameter),
        });
        // `try` is published without parameters, but needs one argument. The evaluator
        // refuses null for the `contains` of older releases.
        let is_exempt = name == "try" || name == "contains" && !has(dialect, Feature::ContainsNull);
        if ours.as_ref().is_none_or(|ours| ours != signature && !is_exempt) {
            found.push(format!("`{name}`\n  Terraform: {signature:?}\n  tfhint:    {ours:?}"));
        }
    }
    Ok(found)
}
