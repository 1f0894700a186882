//! Any recipe is read and followed, and whatever it writes parses.

#![no_main]

use std::sync::Arc;

use tfhint_analyzer::Options;
use tfhint_fuzz::checkout::Checkout;
use tfhint_providers::{ProviderAddress, ProviderSchema, parse_schema_file};
use tfhint_syntax::File;
use tfhint_upgrade::{Migration, MinorRelease, Recipes, Request, Target};

const MODULE: &[u8] = include_bytes!("../../../fixtures/migrate/cases/values.before.tf");
const SCHEMA: &[u8] = include_bytes!("../../../fixtures/migrate/demo-2.json");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let checkout = Checkout::default();
    checkout.write("main.tf", MODULE).write("recipe.hcl", bytes).load(|sources, settings| {
        let path = checkout.top().join("recipe.hcl");
        let Ok(recipes) = Recipes::load(sources, settings, &[path]) else { return };
        let (address, schema) = provider();
        let mut options = Options::default();
        options.schemas.add([(address.clone(), schema.clone())]);
        let request = Request {
            paths: &[checkout.top()],
            workspace: &[],
            preferences: settings,
            options: &options,
            from: Some(MinorRelease::CURRENT),
            to: MinorRelease::CURRENT,
            to_templatefile: false,
            to_terraform_data: false,
        };
        let [from, version] = ["1.5.0", "2.1.0"].map(|text| text.parse().expect("a version"));
        let targets = [Target { address, version, schema, from: Some(from) }];
        let upgrade = request.run_with(Migration { targets: &targets, recipes: &recipes });
        for (path, content) in &upgrade.expect("the folder is read").result.0 {
            if sources.file(path).is_some_and(|before| before.errors().is_empty()) {
                assert_eq!(File::parse(path, &**content).errors(), []);
            }
        }
    });
}

fn provider() -> (ProviderAddress, Arc<ProviderSchema>) {
    parse_schema_file(SCHEMA.into()).expect("a schema file").pop_first().expect("a provider")
}
