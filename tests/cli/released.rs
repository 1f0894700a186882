//! What users stored with the first release still opens. That release wrote fixtures/released.

use crate::workspace::{Workspace, repository};

const FILES: [&str; 7] = [
    ".tfhint.hcl",
    "baseline.json",
    "cache/schemas-v1/shared/registry.terraform.io/hashicorp/cloud/1.0.0.schema",
    "environments/prod.tfvars",
    "examples/main.tf",
    "main.tf",
    "vendor/main.tf",
];

fn stored() -> Workspace {
    let workspace = Workspace::main("");
    for name in FILES {
        let bytes = std::fs::read(repository("fixtures/released").join(name)).expect("a sample");
        workspace.write(&name.replace("cache/", ".cache/"), bytes);
    }
    workspace
}

#[test]
fn its_settings_and_its_schema_cache_give_the_same_findings() {
    assert_eq!(
        stored().findings("lint"),
        [
            "main.tf:1 documented-variables",
            "main.tf:7 module-version",
            "main.tf:10 missing-argument",
            "main.tf:11 unknown-argument",
            "main.tf:11 interpolation-only",
        ]
    );
    let listed = stored().run("schema list").stdout;
    assert_eq!(listed, "hashicorp/cloud 1.0.0: 3 resource types, 1 data source\n");
}

#[test]
fn its_baseline_hides_those_findings() {
    assert_eq!(stored().findings("lint --baseline baseline.json"), [""; 0]);
}
