//! Any bytes parse as JSON, and what they are lowered to can be linted.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_fuzz::{check_tree, load, with_file};
use tfhint_rules::{Selection, Settings, lint};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    with_file("main.tf.json", bytes, |disk| {
        let sources = load(disk);
        check_tree(&sources.folders()[0].files[0].file, bytes);
        lint(&sources, &Options::default(), &Settings::fixed(Selection::matching(|_| true)));
    });
}
