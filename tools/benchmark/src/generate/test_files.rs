//! A module with tests.

use super::{Files, SLICE, each, file, listed, numbered, once, resources};

const RUN: &str = r#"run "r^" {
  variables {
    settings_0 = { a = { size = @, tags = {} } }
  }
  assert {
    condition     = length(output.ids_0) == length(run.r@.ids_0)
    error_message = "The number of servers has changed."
  }
}
"#;

pub(crate) fn files(count: usize) -> Files {
    let test = "run \"r@\" {\n  assert {\n    condition     = length(output.ids_0) == @\n    error_message = \"Wrong.\"\n  }\n}\n";
    Box::new(resources(5).chain(numbered(count, "tests/t@.tftest.hcl", test)))
}

/// Each run reads the one before it.
pub(crate) fn runs(count: usize) -> Files {
    let test = file("main.tftest.hcl", [once("run \"r0\" {}\n"), each(count, RUN)]);
    Box::new(resources(5).chain([test]))
}

/// One run sets each variable, overrides each resource and asserts on each output.
pub(crate) fn coverage(count: usize) -> Files {
    let test = [
        each(count, "override_resource {\n  target = terraform_data.server_@\n}\n"),
        once("run \"all\" {\n  variables {\n"),
        each(count, "    settings_@ = {}\n"),
        once("  }\n"),
        each(
            count,
            "  assert {\n    condition     = length(output.ids_@) == 0\n    error_message = \"Wrong.\"\n  }\n",
        ),
        once("}\n"),
    ];
    listed([file("main.tf", [each(count, SLICE)]), file("main.tftest.hcl", test)])
}
