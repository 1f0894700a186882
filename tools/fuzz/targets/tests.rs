//! Any test file is checked against a module.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_fuzz::checkout::Checkout;

const MODULES: &[u8] = include_bytes!("../../../fixtures/test-files/modules.tf");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let checkout = Checkout::default();
    checkout.write("main.tf", MODULES).write("tests/main.tftest.hcl", bytes);
    checkout.lint(Options::default());
}
