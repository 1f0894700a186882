//! Fixing any module ends, leaves text that parses, and a second run changes nothing.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_config::Applicability;
use tfhint_fuzz::{load, with_file};
use tfhint_rules::{Selection, Settings, fix};
use tfhint_syntax::File;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    with_file("main.tf", bytes, |disk| {
        let (mut sources, options) = (load(disk), Options::default());
        let settings = Settings::fixed(Selection::matching(|_| true));
        for up_to in [Applicability::Safe, Applicability::Unsafe] {
            for change in fix(&mut sources, &options, &settings, up_to).changes.into_values() {
                assert_eq!(File::parse("", change.content).errors(), []);
                assert!(fix(&mut sources, &options, &settings, up_to).changes.is_empty());
            }
        }
    });
}
