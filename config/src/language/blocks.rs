//! Every block of Terraform 1.16 and OpenTofu 1.13.

use super::Meaning::{self, *};
use super::dialect::Dialect::{self, Either, Terraform, Tofu};
use super::{ArgumentSpec, BlockSpec, Rest};

pub(super) const fn optional(name: &'static str, meaning: Meaning) -> ArgumentSpec {
    ArgumentSpec { name, meaning, is_required: false, owner: Either }
}

pub(super) const fn required(name: &'static str, meaning: Meaning) -> ArgumentSpec {
    ArgumentSpec { is_required: true, ..optional(name, meaning) }
}

pub(super) const fn only(owner: Dialect, name: &'static str, meaning: Meaning) -> ArgumentSpec {
    ArgumentSpec { owner, ..optional(name, meaning) }
}

pub(super) const fn block(keyword: &'static str, labels: &'static [&'static str]) -> BlockSpec {
    let rest = Rest::Nothing;
    BlockSpec {
        keyword,
        labels,
        arguments: &[],
        blocks: &[],
        rest,
        is_unique: false,
        owner: Either,
    }
}

pub(super) const fn single(keyword: &'static str, rest: Rest) -> BlockSpec {
    BlockSpec { is_unique: true, rest, ..block(keyword, &[]) }
}

pub(super) const fn condition(keyword: &'static str) -> BlockSpec {
    const ARGUMENTS: &[ArgumentSpec] =
        &[required("condition", Expression), required("error_message", Expression)];
    BlockSpec { arguments: ARGUMENTS, ..block(keyword, &[]) }
}

const COUNT: ArgumentSpec = optional("count", Repetition);
const FOR_EACH: ArgumentSpec = optional("for_each", Repetition);
const ENABLED: ArgumentSpec = only(Tofu, "enabled", Repetition);
const DEPENDS_ON: ArgumentSpec = optional("depends_on", DependsOn);
const PROVIDER_ARGUMENT: ArgumentSpec = optional("provider", Provider);
const RESOURCE_ARGUMENTS: &[ArgumentSpec] = &[COUNT, FOR_EACH, DEPENDS_ON, PROVIDER_ARGUMENT];
const TYPE_AND_NAME: &[&str] = &["type", "name"];

pub static FILE: BlockSpec = BlockSpec {
    blocks: &[
        &TERRAFORM, &LANGUAGE, &PROVIDER, &VARIABLE, &LOCALS, &OUTPUT, &MODULE, &RESOURCE, &DATA,
        &EPHEMERAL, &ACTION, &MOVED, &REMOVED, &IMPORT, &CHECK,
    ],
    ..block("", &[])
};

pub static VARIABLES_FILE: BlockSpec = single("", Rest::Arguments(Constant));

/// A nested block that a schema defines.
pub static PROVIDER_BLOCK: BlockSpec = BlockSpec { rest: Rest::Schema, ..block("", &[]) };

pub static DYNAMIC: BlockSpec = BlockSpec {
    arguments: &[
        required("for_each", Expression),
        optional("iterator", Words),
        optional("labels", Expression),
    ],
    blocks: &[&single("content", Rest::Schema)],
    ..block("dynamic", &["block type"])
};

/// `_ { }` holds arguments whose names would be taken for meta-arguments.
static ESCAPE: BlockSpec = single("_", Rest::Schema);
static PRECONDITION: BlockSpec = condition("precondition");
static POSTCONDITION: BlockSpec = condition("postcondition");

static TERRAFORM: BlockSpec = BlockSpec {
    arguments: &[
        optional("required_version", Text),
        optional("experiments", Words),
        optional("language", Words),
    ],
    blocks: &[
        &BlockSpec { rest: Rest::Arguments(Requirement), ..block("required_providers", &[]) },
        &BlockSpec { rest: Rest::Settings, ..block("backend", &["type"]) },
        &BlockSpec { rest: Rest::Settings, ..block("cloud", &[]) },
        &BlockSpec { rest: Rest::Arguments(Constant), ..block("provider_meta", &["provider"]) },
        &ENCRYPTION,
    ],
    ..block("terraform", &[])
};

static ENCRYPTION: BlockSpec = BlockSpec {
    blocks: &[
        &BlockSpec { rest: Rest::Settings, ..block("key_provider", TYPE_AND_NAME) },
        &BlockSpec { rest: Rest::Settings, ..block("method", TYPE_AND_NAME) },
        &single("state", Rest::Settings),
        &single("plan", Rest::Settings),
        &single("remote_state_data_sources", Rest::Settings),
    ],
    owner: Tofu,
    ..block("encryption", &[])
};

static LANGUAGE: BlockSpec = BlockSpec {
    arguments: &[optional("edition", Words), optional("experiments", Words)],
    blocks: &[&BlockSpec { rest: Rest::Settings, ..block("compatible_with", &[]) }],
    owner: Tofu,
    ..block("language", &[])
};

pub(super) static PROVIDER: BlockSpec = BlockSpec {
    arguments: &[
        optional("alias", Text),
        optional("version", Text),
        only(Tofu, "for_each", Repetition),
    ],
    blocks: &[&ESCAPE],
    rest: Rest::Schema,
    ..block("provider", &["name"])
};

pub(super) static VARIABLE: BlockSpec = BlockSpec {
    arguments: &[
        optional("type", Type),
        optional("default", Constant),
        optional("description", Text),
        optional("deprecated", Text),
        optional("sensitive", Flag),
        optional("ephemeral", Flag),
        optional("nullable", Flag),
        optional("const", Flag),
    ],
    blocks: &[&condition("validation")],
    ..block("variable", &["name"])
};

static LOCALS: BlockSpec = BlockSpec { rest: Rest::Arguments(Expression), ..block("locals", &[]) };

static OUTPUT: BlockSpec = BlockSpec {
    arguments: &[
        required("value", Expression),
        only(Terraform, "type", Type),
        optional("description", Text),
        optional("deprecated", Text),
        optional("sensitive", Flag),
        optional("ephemeral", Flag),
        DEPENDS_ON,
    ],
    blocks: &[&PRECONDITION],
    ..block("output", &["name"])
};

static MODULE: BlockSpec = BlockSpec {
    arguments: &[
        required("source", Setting),
        optional("version", Setting),
        optional("providers", ProviderMap),
        only(Terraform, "ignore_nested_deprecations", Flag),
        COUNT,
        FOR_EACH,
        DEPENDS_ON,
    ],
    blocks: &[
        &single("_", Rest::Arguments(Expression)),
        &BlockSpec { arguments: &[ENABLED], owner: Tofu, ..single("lifecycle", Rest::Nothing) },
    ],
    rest: Rest::Arguments(Expression),
    ..block("module", &["name"])
};

static RESOURCE: BlockSpec = BlockSpec {
    arguments: RESOURCE_ARGUMENTS,
    blocks: &[&RESOURCE_LIFECYCLE, &PROVISIONER, &CONNECTION, &ESCAPE],
    rest: Rest::Schema,
    ..block("resource", TYPE_AND_NAME)
};

static RESOURCE_LIFECYCLE: BlockSpec = BlockSpec {
    arguments: &[
        optional("create_before_destroy", Flag),
        optional("prevent_destroy", FlagOrExpression),
        optional("ignore_changes", IgnoreChanges),
        optional("replace_triggered_by", Triggers),
        optional("destroy", FlagOrExpression),
        ENABLED,
    ],
    blocks: &[&PRECONDITION, &POSTCONDITION, &ACTION_TRIGGER],
    ..single("lifecycle", Rest::Nothing)
};

static ACTION_TRIGGER: BlockSpec = BlockSpec {
    arguments: &[
        required("events", Words),
        required("actions", Actions),
        optional("condition", Expression),
        only(Terraform, "on_failure", Keyword(&["halt", "taint", "continue"])),
    ],
    owner: Terraform,
    ..block("action_trigger", &[])
};

static PROVISIONER: BlockSpec = BlockSpec {
    arguments: &[
        optional("when", Keyword(&["create", "destroy"])),
        optional("on_failure", Keyword(&["continue", "fail"])),
    ],
    blocks: &[&CONNECTION, &ESCAPE],
    rest: Rest::Schema,
    ..block("provisioner", &["type"])
};

static CONNECTION: BlockSpec = single("connection", Rest::Arguments(Expression));

static DATA: BlockSpec = BlockSpec {
    arguments: RESOURCE_ARGUMENTS,
    blocks: &[&READ_LIFECYCLE, &ESCAPE],
    rest: Rest::Schema,
    ..block("data", TYPE_AND_NAME)
};

static EPHEMERAL: BlockSpec = BlockSpec { keyword: "ephemeral", ..DATA };

static READ_LIFECYCLE: BlockSpec = BlockSpec {
    arguments: &[ENABLED],
    blocks: &[&PRECONDITION, &POSTCONDITION],
    ..single("lifecycle", Rest::Nothing)
};

static ACTION: BlockSpec = BlockSpec {
    arguments: &[COUNT, FOR_EACH, PROVIDER_ARGUMENT],
    blocks: &[&single("config", Rest::Schema)],
    owner: Terraform,
    ..block("action", TYPE_AND_NAME)
};

static MOVED: BlockSpec = BlockSpec {
    arguments: &[required("from", Address), required("to", Address)],
    ..block("moved", &[])
};

static REMOVED: BlockSpec = BlockSpec {
    arguments: &[required("from", Address)],
    blocks: &[
        &BlockSpec { arguments: &[optional("destroy", Flag)], ..block("lifecycle", &[]) },
        &PROVISIONER,
        &CONNECTION,
    ],
    ..block("removed", &[])
};

static IMPORT: BlockSpec = BlockSpec {
    arguments: &[
        required("to", ImportTarget),
        optional("id", Expression),
        optional("identity", Expression),
        FOR_EACH,
        PROVIDER_ARGUMENT,
    ],
    ..block("import", &[])
};

static CHECK: BlockSpec = BlockSpec {
    blocks: &[&BlockSpec { is_unique: true, ..DATA }, &condition("assert")],
    ..block("check", &["name"])
};
