//! Resources, and policies that each of them breaks.

use super::{Files, each, file, listed};

const POLICY: &str = r#"policy "size-@" {
  resource      = ["terraform_data"]
  condition     = self.input.size < 0
  error_message = "${block.name} has the size ${self.input.size}."
}
"#;

fn judged(policies: usize, resources: usize) -> Files {
    let resource = "resource \"terraform_data\" \"r@\" {\n  input = { size = @ }\n}\n";
    listed([
        file(".tfhint.hcl", [each(policies, POLICY)]),
        file("main.tf", [each(resources, resource)]),
    ])
}

pub(crate) fn policies(count: usize) -> Files {
    judged(count, 10)
}

pub(crate) fn resources(count: usize) -> Files {
    judged(2, count)
}
