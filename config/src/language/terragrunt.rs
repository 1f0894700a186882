//! Every block of Terragrunt 1.1, with the arguments that earlier releases had.

use std::path::Path;

use tfhint_syntax::{JsonLayout, JsonProperty};

use super::Meaning::Expression;
use super::dialect::Dialect::Either;
use super::{ArgumentSpec, BlockSpec, Rest};

pub const STACK_FILE: &str = "terragrunt.stack.hcl";
pub const VALUES_FILE: &str = "terragrunt.values.hcl";

pub fn spec_of_file(path: &Path) -> &'static BlockSpec {
    match path.file_name().and_then(|name| name.to_str()) {
        Some(STACK_FILE) => &STACK,
        Some(VALUES_FILE) => &VALUES,
        _ => &CONFIGURATION,
    }
}

macro_rules! arguments {
    ($($required:ident)*; $($optional:ident)*) => {
        &[$(argument(stringify!($required), true),)* $(argument(stringify!($optional), false),)*]
    };
}

const fn argument(name: &'static str, is_required: bool) -> ArgumentSpec {
    ArgumentSpec { name, meaning: Expression, is_required, owner: Either }
}

const fn single(keyword: &'static str, arguments: &'static [ArgumentSpec]) -> BlockSpec {
    let rest = Rest::Nothing;
    BlockSpec { keyword, labels: &[], arguments, blocks: &[], rest, is_unique: true, owner: Either }
}

const fn named(keyword: &'static str, arguments: &'static [ArgumentSpec]) -> BlockSpec {
    BlockSpec { labels: &["name"], is_unique: false, ..single(keyword, arguments) }
}

/// `terragrunt.hcl`, and the files that it includes or reads.
pub static CONFIGURATION: BlockSpec = BlockSpec {
    blocks: &[
        &LOCALS,
        &INCLUDE,
        &TERRAFORM,
        &single(
            "remote_state",
            arguments!(backend config; generate encryption disable_init
                disable_dependency_optimization),
        ),
        &named(
            "generate",
            arguments!(path if_exists contents; if_disabled comment_prefix disable_signature
                disable hcl_fmt mutable),
        ),
        &DEPENDENCY,
        &single("dependencies", arguments!(paths;)),
        &named("feature", arguments!(; default)),
        &single("exclude", arguments!(if actions; exclude_dependencies no_run)),
        &ERRORS,
        &single("engine", arguments!(source; version type meta)),
        &single("catalog", arguments!(; urls default_template no_shell no_hooks)),
    ],
    ..single(
        "",
        arguments!(; inputs generate remote_state download_dir prevent_destroy skip iam_role
            iam_assume_role_duration iam_assume_role_session_name iam_web_identity_token
            terraform_binary terraform_version_constraint terragrunt_version_constraint
            retryable_errors retry_max_attempts retry_sleep_interval_sec),
    )
};

/// `terragrunt.stack.hcl`.
pub static STACK: BlockSpec = BlockSpec {
    blocks: &[
        &LOCALS,
        &named("include", arguments!(path;)),
        &component("unit"),
        &component("stack"),
    ],
    ..single("", &[])
};

/// `terragrunt.values.hcl`.
static VALUES: BlockSpec = BlockSpec { rest: Rest::Arguments(Expression), ..single("", &[]) };

/// The layout of a JSON file whose `include` has no label.
pub(crate) struct BareInclude;

impl JsonLayout for BareInclude {
    fn property(&self, name: &str) -> JsonProperty<'_> {
        match name {
            "include" => JsonProperty::Block { labels: 0, body: &INCLUDE },
            _ => CONFIGURATION.property(name),
        }
    }
}

static INCLUDE: BlockSpec = named("include", arguments!(path; expose merge_strategy));
static LOCALS: BlockSpec = BlockSpec { rest: Rest::Arguments(Expression), ..single("locals", &[]) };
const EXPANSION: BlockSpec = BlockSpec { rest: Rest::Settings, ..single("expansion", &[]) };

static TERRAFORM: BlockSpec = BlockSpec {
    blocks: &[
        &named(
            "extra_arguments",
            arguments!(commands; arguments required_var_files optional_var_files env_vars),
        ),
        &named("before_hook", HOOK),
        &named("after_hook", HOOK),
        &named("error_hook", arguments!(commands execute on_errors; working_dir suppress_stdout)),
    ],
    ..single(
        "terraform",
        arguments!(; source version include_in_copy exclude_from_copy copy_terraform_lock_file
            update_source_with_cas mutable),
    )
};
const HOOK: &[ArgumentSpec] =
    arguments!(commands execute; if working_dir run_on_error suppress_stdout);

/// A deep merge may supply `config_path`.
static DEPENDENCY: BlockSpec = BlockSpec {
    blocks: &[&EXPANSION],
    ..named(
        "dependency",
        arguments!(; config_path enabled skip_outputs mock_outputs
            mock_outputs_allowed_terraform_commands mock_outputs_merge_with_state
            mock_outputs_merge_strategy_with_state),
    )
};

static ERRORS: BlockSpec = BlockSpec {
    blocks: &[
        &named("retry", arguments!(retryable_errors max_attempts sleep_interval_sec;)),
        &named("ignore", arguments!(ignorable_errors; message signals)),
    ],
    ..single("errors", &[])
};

const fn component(keyword: &'static str) -> BlockSpec {
    const ARGUMENTS: &[ArgumentSpec] = arguments!(source path; values enabled no_validation
        no_dot_terragrunt_stack update_source_with_cas mutable);
    const BLOCKS: &[&BlockSpec] =
        &[&EXPANSION, &BlockSpec { rest: Rest::Settings, ..single("autoinclude", &[]) }];
    BlockSpec { blocks: BLOCKS, ..named(keyword, ARGUMENTS) }
}
