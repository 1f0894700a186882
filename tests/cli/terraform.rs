//! Real Terraform and OpenTofu, for checking the expectations that the other tests rely on.
//!
//! Each runs only if `TFHINT_TEST_TERRAFORM` or `TFHINT_TEST_TOFU` names the program, and only on
//! built-in resources.

use std::path::Path;
use std::process::{Command, Output};

pub(crate) struct Terraform(std::ffi::OsString);

impl Terraform {
    pub(crate) fn from_environment() -> Option<Self> {
        std::env::var_os("TFHINT_TEST_TERRAFORM").map(Self)
    }

    pub(crate) fn tofu_from_environment() -> Option<Self> {
        std::env::var_os("TFHINT_TEST_TOFU").map(Self)
    }

    pub(crate) fn run(&self, folder: &Path, arguments: &str) -> Output {
        Command::new(&self.0)
            .args(arguments.split_whitespace())
            .current_dir(folder)
            .output()
            .expect("Terraform starts")
    }

    pub(crate) fn json(&self, folder: &Path, arguments: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(folder, arguments).stdout).expect("Terraform prints JSON")
    }
}
