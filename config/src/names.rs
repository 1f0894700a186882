//! The rule names of the engine's own findings.

macro_rules! engine_errors {
    ($($constant:ident = $name:literal: $meaning:literal;)*) => {
        $(pub const $constant: &str = $name;)*

        /// Each error that cannot be switched off, with what it means.
        pub const ENGINE_ERRORS: &[(&str, &str)] = &[$(($name, $meaning)),*];
    };
}

engine_errors! {
    CYCLE = "cycle": "Objects depend on each other, or a module calls itself.";
    DUPLICATE_DECLARATION = "duplicate-declaration": "A name is declared twice in a module.";
    FAILED_CONDITION = "failed-condition": "A validation or a condition is false.";
    FUNCTION_ARGUMENTS = "function-arguments": "A function gets too few or too many arguments, or one of the wrong type.";
    FUNCTION_FAILED = "function-failed": "A function has no result for these values.";
    INVALID_ARGUMENT = "invalid-argument": "An argument has a form or a value that it does not take.";
    INVALID_BLOCK = "invalid-block": "A block has the wrong labels, or appears too often or too rarely.";
    INVALID_EXPRESSION = "invalid-expression": "A key is repeated or ambiguous, or arithmetic has no result.";
    INVALID_INDEX = "invalid-index": "An index names no element, or is applied to what has none.";
    INVALID_MODULE_SOURCE = "invalid-module-source": "A module source is malformed or names no folder.";
    INVALID_MOVE = "invalid-move": "A `moved` or `removed` block contradicts the configuration, or another such block.";
    INVALID_OVERRIDE = "invalid-override": "An override file has nothing to override, or overrides what it cannot.";
    INVALID_PROVIDER = "invalid-provider": "A provider configuration is missing, or is passed to a module wrongly.";
    INVALID_REFERENCE = "invalid-reference": "A reference is malformed, or is not available in that place.";
    INVALID_TYPE = "invalid-type": "A type constraint is malformed.";
    MISSING_ARGUMENT = "missing-argument": "A required argument or module input is not set.";
    PREVENTED_DESTROY = "prevented-destroy": "The plan destroys an object that has `prevent_destroy`.";
    PROVIDER_VALIDATION = "provider-validation": "A provider, started by `--run-providers`, objects to a block.";
    SYNTAX_ERROR = "syntax-error": "A file does not parse.";
    TOO_MANY_INSTANCES = "too-many-instances": "The plan has more instances than tfhint expands.";
    TYPE_MISMATCH = "type-mismatch": "A value cannot be converted to the type that its place takes.";
    UNDECLARED_REFERENCE = "undeclared-reference": "A reference names something that the module does not declare.";
    UNKNOWN_ARGUMENT = "unknown-argument": "A block or a called module has no argument of that name.";
    UNKNOWN_ATTRIBUTE = "unknown-attribute": "A value has no attribute of that name.";
    UNKNOWN_BLOCK = "unknown-block": "A block of that type does not belong there.";
    UNKNOWN_FUNCTION = "unknown-function": "There is no function of that name.";
    UNKNOWN_NAME = "unknown-name": "A template or a constant uses a name that it cannot see.";
    UNKNOWN_OUTPUT = "unknown-output": "A called module has no output of that name.";
    UNKNOWN_RESOURCE_TYPE = "unknown-resource-type": "The provider has no resource or data source of that type.";
    UNKNOWN_UNTIL_APPLY = "unknown-until-apply": "`count`, `for_each` or an import id depends on what only the apply knows.";
    UNREADABLE_FILE = "unreadable-file": "A file of a module cannot be read.";
    UNSUPPORTED_VERSION = "unsupported-version": "`required_version` allows no current release.";
}

/// What the error means, if `rule` names one that cannot be switched off.
pub fn engine_error(rule: &str) -> Option<&'static str> {
    ENGINE_ERRORS.iter().find(|(name, _)| *name == rule).map(|&(_, meaning)| meaning)
}

pub fn is_engine_error(rule: &str) -> bool {
    engine_error(rule).is_some()
}

// These are also in the rule registry, which decides whether they are shown and fixed.
pub const BLOCKED_MOVE: &str = "blocked-move";
pub const DEFERRED_READ: &str = "deferred-read";
pub const FAILED_CHECK: &str = "failed-check";
pub const MISSING_MOVE_TARGET: &str = "missing-move-target";
pub const RECREATED_BY_RENAME: &str = "recreated-by-rename";
pub const DEPRECATED: &str = "deprecated";
pub const LIMIT_EXCEEDED: &str = "limit-exceeded";
pub const MISSING_FILE: &str = "missing-file";
pub const UNDECLARED_VARIABLE_VALUE: &str = "undeclared-variable-value";
pub const FAILS_AT_PLAN: &str = "fails-at-plan";
pub const QUOTED_TYPE: &str = "quoted-type";
pub const QUOTED_KEYWORD: &str = "quoted-keyword";
pub const REMOVED_FUNCTION: &str = "removed-function";
