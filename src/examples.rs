//! The examples at the end of `--help`.

pub(crate) const MAIN: &str = "Examples:
  tfhint lint                  check every module below this folder
  tfhint lint --fix            also apply the safe fixes
  tfhint validate -json infra  stand in for `terraform validate`
  tfhint sync                  get remote modules and provider schemas, without `init`
  tfhint upgrade --diff        preview the rewrite of old syntax
  tfhint explain legacy-splat  what a rule finds, and why";

pub(crate) const LINT: &str = "Examples:
  tfhint lint                                every module below this folder
  tfhint lint network/main.tf                the module that holds this file
  tfhint lint --fix                          apply the safe fixes
  tfhint lint --preset style --statistics    count findings by rule
  tfhint lint --deep --var-file prod.tfvars  also find what fails at plan time
  tfhint lint --write-baseline known.json    accept today's findings
  tfhint lint --baseline known.json          fail on new findings only
  tfhint lint --format sarif                 for code scanning";

pub(crate) const VALIDATE: &str = "Examples:
  tfhint validate                                the module in this folder
  tfhint validate -json --schema aws.json infra  with a schema file, as JSON";

pub(crate) const PLAN: &str = "Examples:
  tfhint plan --var-file prod.tfvars     list instances and outputs
  tfhint plan --state terraform.tfstate  also list what would be destroyed or moved";

pub(crate) const CONSOLE: &str = "Examples:
  tfhint console                               type expressions; `exit` ends
  tfhint console --var env=prod < queries.txt  print the value of the last line";

pub(crate) const UPGRADE: &str = "Examples:
  tfhint upgrade --diff                       show the changes
  tfhint upgrade --provider hashicorp/aws=6   also rewrite for aws 6
  tfhint upgrade --from 0.11 --to 0.13 infra  stop at Terraform 0.13";

pub(crate) const FMT: &str = "Examples:
  tfhint fmt -recursive    format every file below this folder
  tfhint fmt -check -diff  show what is not formatted";

pub(crate) const SYNC: &str = "Examples:
  tfhint sync                       get all that the modules below this folder need
  tfhint sync --refresh             also move on to newer versions and commits
  tfhint sync --only modules infra  run no provider";

pub(crate) const SCHEMA: &str = "Examples:
  tfhint schema sync               cache the schemas that the modules need
  tfhint schema show aws_instance  show the arguments of a resource type
  tfhint cache list                list the cached schemas and modules";

pub(crate) const EXPLAIN: &str = "Examples:
  tfhint explain legacy-splat               one rule
  tfhint explain terraform_typed_variables  by its name in tflint";

pub(crate) const COMPLETIONS: &str = "Examples:
  tfhint completions bash > ~/.local/share/bash-completion/completions/tfhint
  tfhint completions fish > ~/.config/fish/completions/tfhint.fish";
