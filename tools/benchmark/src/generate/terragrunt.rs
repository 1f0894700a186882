//! Terragrunt units of one shared module.

use super::{Files, SLICE, each, file, listed, numbered, once};

const ROOT: &str = r#"terraform {
  source = "${get_parent_terragrunt_dir()}/module"
}
generate "stage" {
  path      = "stage.tf"
  if_exists = "overwrite"
  contents  = "output \"stage\" { value = \"${path_relative_to_include()}\" }"
}
"#;

const UNIT: &str = r#"include "root" {
  path = find_in_parent_folders("root.hcl")
}
inputs = { settings_0 = { server_@ = { tags = {} } } }
"#;

const LINKED_UNIT: &str = r#"include "root" {
  path = find_in_parent_folders("root.hcl")
}
dependency "before" {
  config_path = "../u@"
}
inputs = { settings_0 = { a = { tags = { after = dependency.before.outputs.stage } } } }
"#;

const INCLUDE: &str = "include \"root\" {\n  path = find_in_parent_folders(\"root.hcl\")\n}\n";

fn with_module<const N: usize>(variables: usize, units: [Files; N]) -> Files {
    let shared = [file("root.hcl", [once(ROOT)]), file("module/main.tf", [each(variables, SLICE)])];
    Box::new(listed(shared).chain(units.into_iter().flatten()))
}

fn plain_units(count: usize) -> Files {
    numbered(count, "u@/terragrunt.hcl", UNIT)
}

pub(crate) fn units(count: usize) -> Files {
    with_module(5, [plain_units(count)])
}

/// Each unit depends on the one before it.
pub(crate) fn chain(length: usize) -> Files {
    with_module(5, [plain_units(1), numbered(length, "u^/terragrunt.hcl", LINKED_UNIT)])
}

pub(crate) fn dependencies(count: usize) -> Files {
    let unit = [
        once(INCLUDE),
        each(count, "dependency \"d@\" {\n  config_path = \"../u@\"\n}\n"),
        once("inputs = { settings_0 = { a = { tags = {\n"),
        each(count, "  t@ = dependency.d@.outputs.stage\n"),
        once("} } } }\n"),
    ];
    with_module(1, [plain_units(count), listed([file("last/terragrunt.hcl", unit)])])
}

pub(crate) fn inputs(count: usize) -> Files {
    let unit = [
        once(INCLUDE),
        once("locals {\n"),
        each(count, "  value_@ = { a = { size = @, tags = {} } }\n"),
        once("}\ninputs = {\n"),
        each(count, "  settings_@ = local.value_@\n"),
        once("}\n"),
    ];
    with_module(count, [listed([file("unit/terragrunt.hcl", unit)])])
}

pub(crate) fn stack(units: usize) -> Files {
    let entry = "unit \"u@\" {\n  source = \"../units/app\"\n  path   = \"u@\"\n  values = { size = @ }\n}\n";
    let inputs = "inputs = { settings_0 = { a = { size = values.size, tags = {} } } }\n";
    let files = [
        file("live/terragrunt.stack.hcl", [each(units, entry)]),
        file("units/app/terragrunt.hcl", [once(INCLUDE), once(inputs)]),
    ];
    with_module(5, [listed(files)])
}
