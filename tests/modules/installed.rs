//! Modules that `terraform init` installed.

use serde_json::json;

use crate::support::{MODULE, World, finished, misspelt_call};

fn manifest(source: &str, folder: &str) -> String {
    json!({"Modules": [{"Key": "m", "Source": source, "Dir": folder}]}).to_string()
}

#[test]
fn an_installed_module_comes_first_and_is_no_assumption() {
    let world = World::new();
    world.commit("net", &[("main.tf", "variable \"name\" {}\nvariable \"nmae\" {}\n")], None);
    world.write("main.tf", misspelt_call("git@git.invalid:net.git//?ref=main&depth=1", None));
    assert_eq!(world.findings("validate --sync"), [""; 0]);

    let recorded = "git::ssh://git@git.invalid/net.git?depth=1&ref=main";
    world.write(".terraform/modules/modules.json", manifest(recorded, ".terraform/modules/m"));
    world.write(".terraform/modules/m/main.tf", MODULE);
    assert_eq!(world.findings("validate"), ["main.tf:4 error unknown-argument"]);
    assert_eq!(world.sync(""), "There is nothing to get.\n");
}

#[test]
fn the_data_folder_may_be_elsewhere() {
    let world = World::new();
    let source = "git::https://git.invalid/net.git?ref=v1";
    world.write("main.tf", misspelt_call(source, None));
    for folder in ["data".into(), world.outside.path("data").display().to_string()] {
        world.write(
            &format!("{folder}/modules/modules.json"),
            manifest(source, &format!("{folder}/modules/m")),
        );
        world.write(&format!("{folder}/modules/m/main.tf"), MODULE);
        assert_eq!(world.run("validate").status, 0);
        assert_eq!(finished(world.command("validate").env("TF_DATA_DIR", &folder)).status, 1);
        let said = finished(world.command("lint").env("TF_DATA_DIR", &folder)).stdout;
        assert!(said.contains("1 error in 1 module"), "{said}");
        std::fs::remove_dir_all(world.path(&folder)).unwrap();
    }
}
