//! The rule names of the engine's own findings.

/// An error that cannot be switched off.
pub struct EngineError {
    pub name: &'static str,
    /// Its page, in Markdown.
    pub page: &'static str,
}

macro_rules! engine_errors {
    ($($constant:ident = $name:literal;)*) => {
        $(pub const $constant: &str = $name;)*

        pub const ENGINE_ERRORS: &[EngineError] = &[$(EngineError {
            name: $name,
            page: include_str!(concat!("../../rule-docs/", $name, ".md")),
        }),*];
    };
}

engine_errors! {
    CYCLE = "cycle";
    DUPLICATE_DECLARATION = "duplicate-declaration";
    FAILED_CONDITION = "failed-condition";
    FUNCTION_ARGUMENTS = "function-arguments";
    FUNCTION_FAILED = "function-failed";
    INVALID_ARGUMENT = "invalid-argument";
    INVALID_BLOCK = "invalid-block";
    INVALID_EXPRESSION = "invalid-expression";
    INVALID_INDEX = "invalid-index";
    INVALID_MODULE_SOURCE = "invalid-module-source";
    INVALID_MOVE = "invalid-move";
    INVALID_OVERRIDE = "invalid-override";
    INVALID_PROVIDER = "invalid-provider";
    INVALID_REFERENCE = "invalid-reference";
    INVALID_TYPE = "invalid-type";
    MISSING_ARGUMENT = "missing-argument";
    PREVENTED_DESTROY = "prevented-destroy";
    PROVIDER_VALIDATION = "provider-validation";
    SYNTAX_ERROR = "syntax-error";
    TOO_MANY_INSTANCES = "too-many-instances";
    TYPE_MISMATCH = "type-mismatch";
    UNDECLARED_REFERENCE = "undeclared-reference";
    UNKNOWN_ARGUMENT = "unknown-argument";
    UNKNOWN_ATTRIBUTE = "unknown-attribute";
    UNKNOWN_BLOCK = "unknown-block";
    UNKNOWN_FUNCTION = "unknown-function";
    UNKNOWN_NAME = "unknown-name";
    UNKNOWN_OUTPUT = "unknown-output";
    UNKNOWN_RESOURCE_TYPE = "unknown-resource-type";
    UNKNOWN_UNTIL_APPLY = "unknown-until-apply";
    UNREADABLE_FILE = "unreadable-file";
    UNSUPPORTED_VERSION = "unsupported-version";
}

/// The page of the error, if `rule` names one that cannot be switched off.
pub fn engine_error_page(rule: &str) -> Option<&'static str> {
    ENGINE_ERRORS.iter().find(|error| error.name == rule).map(|error| error.page)
}

/// The first paragraph of a page, which says what is found.
pub fn summary_of(page: &str) -> &str {
    page.lines().skip(1).find(|line| !line.is_empty()).unwrap_or_default()
}

pub fn is_engine_error(rule: &str) -> bool {
    engine_error_page(rule).is_some()
}

// These are also in the rule registry, which decides whether they are shown and fixed.
pub const BLOCKED_MOVE: &str = "blocked-move";
pub const DEFERRED_READ: &str = "deferred-read";
pub const FAILED_CHECK: &str = "failed-check";
pub const INVALID_VALUE: &str = "invalid-value";
pub const MISSING_MOVE_TARGET: &str = "missing-move-target";
pub const RECREATED_BY_RENAME: &str = "recreated-by-rename";
pub const DEPRECATED: &str = "deprecated";
pub const LIMIT_EXCEEDED: &str = "limit-exceeded";
pub const MISSING_FILE: &str = "missing-file";
pub const UNDECLARED_VARIABLE_VALUE: &str = "undeclared-variable-value";
pub const MISSING_INPUT: &str = "missing-input";
pub const MOCK_WITHOUT_OUTPUT: &str = "mock-without-output";
pub const STRINGIFIED_INPUT: &str = "stringified-input";
pub const UNDECLARED_INPUT: &str = "undeclared-input";
pub const FAILS_AT_PLAN: &str = "fails-at-plan";
pub const FAILS_IN_TEST: &str = "fails-in-test";
pub const INEFFECTIVE_MOCK: &str = "ineffective-mock";
pub const UNSET_TEST_VARIABLE: &str = "unset-test-variable";
pub const QUOTED_TYPE: &str = "quoted-type";
pub const QUOTED_KEYWORD: &str = "quoted-keyword";
pub const REMOVED_FUNCTION: &str = "removed-function";
