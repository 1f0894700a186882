//! The remote sources of Terragrunt units.

use crate::support::World;

const PICKING: &str = "variable \"zones\" { type = list(string) }\n\
                       output \"first\" { value = var.zones[0] }\n";

fn unit(source: &str, inputs: &str) -> String {
    format!("terraform {{ source = \"{source}\" }}\ninputs = {{ {inputs} }}\n")
}

#[test]
fn a_unit_is_checked_and_planned_against_the_downloaded_module() {
    let world = World::new();
    world.commit("net", &[("zones/main.tf", PICKING)], Some("v1"));
    let (tagged, branch) = (
        "git::https://git.invalid/net.git//zones?ref=v1",
        "git::https://git.invalid/net.git//zones",
    );
    world.write("a/terragrunt.hcl", unit(tagged, "zones = 1"));
    world.write("b/terragrunt.hcl", unit(branch, "zones = 1"));
    world.write("c/terragrunt.hcl", unit(tagged, "zones = []"));
    world.write("d/terragrunt.hcl", unit(&tagged.replace("//zones", "//none"), ""));
    world.write(
        "e/terragrunt.hcl",
        "dependency \"c\" { config_path = \"../c\" }\ninputs = { a = dependency.c.outputs.last }\n",
    );
    assert_eq!(world.findings("lint --deep"), [""; 0]);
    let wanted = [
        "a/terragrunt.hcl:2 error type-mismatch",
        "b/terragrunt.hcl:2 warning type-mismatch",
        "c/terragrunt.hcl:2 error invalid-index",
        "d/terragrunt.hcl:1 error invalid-module-source",
        "e/terragrunt.hcl:2 error unknown-output",
    ];
    assert_eq!(world.findings("lint --deep --sync"), wanted);
}

#[test]
fn a_unit_brings_its_policies_to_the_downloaded_module() {
    let world = World::new();
    world.commit("net", &[("main.tf", PICKING)], Some("v1"));
    world.write("a/terragrunt.hcl", unit("git::https://git.invalid/net.git?ref=v1", "zones = [1]"));
    world.write(
        "a/.tfhint.hcl",
        "policy \"described\" {\n output = [\"*\"]\n condition = self.description != null\n \
         error_message = \"Describe it.\"\n}\n",
    );
    assert_eq!(world.findings("lint --sync"), ["a/terragrunt.hcl:2 warning described"]);
}
