//! Any expression is validated and planned, with known, unknown and sensitive values in scope.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_analyzer::plan::Inputs;
use tfhint_fuzz::{load, with_file};
use tfhint_rules::{Selection, Settings, lint};

const MODULE: &[u8] = br#"
variable "any" {}
variable "list" { type = list(string) }
variable "map" { default = { a = 1, b = [true] } }
variable "secret" {
  default   = "s"
  sensitive = true
}
resource "terraform_data" "r" { count = 2 }
locals {
  result = "#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    with_file("main.tf", &[MODULE, bytes, b"\n}\n"].concat(), |disk| {
        let options = Options { plan: Some(Inputs::default()), ..Options::default() };
        lint(&load(disk), &options, &Settings::fixed(Selection::default()));
    });
}
