//! Every block of test files and of mock data files.

use super::Meaning::*;
use super::blocks::{PROVIDER, VARIABLE, block, condition, only, optional, required, single};
use super::dialect::Dialect::{Terraform, Tofu};
use super::{ArgumentSpec, BlockSpec, Rest};

const TARGET: ArgumentSpec = required("target", Address);
const PHASE: ArgumentSpec = only(Terraform, "override_during", Keyword(&["plan", "apply"]));
const PARALLEL: ArgumentSpec = only(Terraform, "parallel", Flag);

pub static TEST_FILE: BlockSpec = BlockSpec {
    blocks: &[
        &BlockSpec { arguments: &[PARALLEL], owner: Terraform, ..single("test", Rest::Nothing) },
        &BlockSpec { owner: Terraform, ..VARIABLE },
        &VARIABLES,
        &PROVIDER,
        &MOCK_PROVIDER,
        &OVERRIDE_RESOURCE,
        &OVERRIDE_DATA,
        &OVERRIDE_MODULE,
        &RUN,
    ],
    ..block("", &[])
};

pub static MOCK_FILE: BlockSpec = BlockSpec { blocks: MOCK_DATA, ..block("", &[]) };

static VARIABLES: BlockSpec = single("variables", Rest::Arguments(Expression));

static RUN: BlockSpec = BlockSpec {
    arguments: &[
        optional("command", Keyword(&["plan", "apply"])),
        optional("providers", ProviderMap),
        optional("expect_failures", DependsOn),
        only(Terraform, "state_key", Text),
        PARALLEL,
    ],
    blocks: &[
        &PLAN_OPTIONS,
        &VARIABLES,
        &BlockSpec {
            arguments: &[required("source", Text), optional("version", Text)],
            ..single("module", Rest::Nothing)
        },
        &condition("assert"),
        &OVERRIDE_RESOURCE,
        &OVERRIDE_DATA,
        &OVERRIDE_MODULE,
    ],
    ..block("run", &["name"])
};

static PLAN_OPTIONS: BlockSpec = BlockSpec {
    arguments: &[
        optional("mode", Keyword(&["normal", "refresh-only"])),
        optional("refresh", Flag),
        optional("replace", DependsOn),
        optional("target", DependsOn),
    ],
    ..single("plan_options", Rest::Nothing)
};

static MOCK_PROVIDER: BlockSpec = BlockSpec {
    arguments: &[
        optional("alias", Text),
        only(Terraform, "source", Text),
        only(Tofu, "for_each", Repetition),
        PHASE,
    ],
    blocks: MOCK_DATA,
    ..block("mock_provider", &["name"])
};

static MOCK_DATA: &[&BlockSpec] = &[
    &MOCK_RESOURCE,
    &BlockSpec { keyword: "mock_data", ..MOCK_RESOURCE },
    &OVERRIDE_RESOURCE,
    &OVERRIDE_DATA,
];

static MOCK_RESOURCE: BlockSpec = BlockSpec {
    arguments: &[optional("defaults", Expression), PHASE],
    ..block("mock_resource", &["type"])
};

static OVERRIDE_RESOURCE: BlockSpec = BlockSpec {
    arguments: &[TARGET, optional("values", Expression), PHASE],
    ..block("override_resource", &[])
};

static OVERRIDE_DATA: BlockSpec = BlockSpec { keyword: "override_data", ..OVERRIDE_RESOURCE };

static OVERRIDE_MODULE: BlockSpec = BlockSpec {
    arguments: &[TARGET, optional("outputs", Expression), PHASE],
    ..block("override_module", &[])
};
