//! Any settings are read, and their policies judge a module.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_fuzz::checkout::Checkout;

const MODULE: &[u8] = br#"
variable "secret" {
  default   = "s"
  sensitive = true
}
resource "aws_instance" "web" {
  count         = 2
  instance_type = "m5.large"
  tags          = { Name = var.secret }
  root_block_device { encrypted = false }
  dynamic "ingress" {
    for_each = [22]
    content { cidr_blocks = ["0.0.0.0/0"] }
  }
  lifecycle { prevent_destroy = true }
}
resource "aws_s3_bucket" "logs" { bucket = aws_instance.web[0].id }
module "net" { source = "example/net/aws" }
output "id" { value = module.net.id }
"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let checkout = Checkout::default();
    checkout.write("main.tf", MODULE).write(".tfhint.hcl", bytes);
    checkout.lint(Options::default());
}
