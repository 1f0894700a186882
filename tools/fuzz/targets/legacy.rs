//! Any bytes are read as Terraform 0.11, and whatever is written for them parses.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_fuzz::{paths, with_file};
use tfhint_syntax::File;
use tfhint_upgrade::Request;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    with_file("main.tf", bytes, |disk| {
        let plan = Request {
            paths: &paths(disk),
            workspace: &[],
            preferences: &None,
            options: &Options::default(),
            from: Some(tfhint_upgrade::MinorRelease::LEGACY),
            to: tfhint_upgrade::MinorRelease::CURRENT,
            to_templatefile: true,
            to_terraform_data: true,
        };
        let upgrade = plan.run_on(disk).expect("the folder is read");
        for (path, content) in upgrade.result.0.iter().filter(|(_, content)| *content != bytes) {
            assert_eq!(File::parse(path, &**content).errors(), []);
        }
    });
}
