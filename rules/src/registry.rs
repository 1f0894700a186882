//! The list of rules.

use tfhint_config::Severity::{self, Error, Hint, Warning};
use tfhint_config::language::{Feature, Release};
use tfhint_config::{Argument, Declaration};
use tfhint_syntax::{Call, Expr, File, Form};

use crate::context::Context;
use crate::options::reader::Reader;
use crate::options::value::RuleOptions;
use crate::releases::FIRST_WITH_EXPRESSIONS;
use crate::rules::{
    comment_syntax, constant_comparison, documented, duplicate_key, element_constant_index,
    empty_list_equality, feature_too_new, file_created_during_apply, interpolation_only,
    json_in_template, json_syntax, legacy_index, legacy_splat, literal_operand_conversion,
    lookup_with_default, lookup_without_default, module_pinned_source, module_shallow_clone,
    module_version, naming_convention, non_converging_function, over_specified_depends_on,
    quoted_keyword, quoted_reference, redundant_depends_on, replacement_name_clash,
    required_providers, required_tags, required_version, splat_on_for_each, splat_then_index,
    standard_module_structure, unguarded_index, untyped_variable, unused_declaration,
    unused_required_providers, workspace_remote,
};

/// The kind of syntax that a rule is run on, with the function to run.
#[derive(Clone, Copy)]
pub(crate) enum Check {
    Module(fn(&mut Context<'_, '_>)),
    File(FileCheck),
    Declaration(for<'a> fn(&Declaration<'a>, &mut Context<'_, 'a>)),
    Argument(for<'a> fn(&Argument<'a>, &mut Context<'_, 'a>)),
    /// Gets the expressions of these forms.
    Expression(&'static [Form], for<'a> fn(Expr<'a>, &Argument<'a>, &mut Context<'_, 'a>)),
    Call(for<'a> fn(Call<'a>, &mut Context<'_, 'a>)),
    /// The engine finds it while it validates.
    Engine,
    /// The engine finds it while it plans.
    Plan,
    /// It is found where whole blocks are judged, in validation and in a plan.
    Blocks,
    /// The rule runs last, on the findings of the other rules.
    Review,
}

pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    pub is_default: bool,
    /// The rule's page, in Markdown.
    pub page: &'static str,
    pub(crate) check: Check,
    /// What it runs on variables files and tests.
    pub(crate) values_check: Option<FileCheck>,
    pub(crate) read_options: Option<ReadOptions>,
    /// The first release that has the syntax of the fix.
    pub(crate) fix_needs: Release,
    /// Whether its safe fix may touch a comment.
    pub(crate) rewrites_comments: bool,
    /// Whether it may find more once schemas and called modules are available.
    pub(crate) uses_types: bool,
}

type FileCheck = for<'a> fn(&'a File, &mut Context<'_, 'a>);
type ReadOptions = fn(&mut Reader<'_, '_>, &mut RuleOptions);

macro_rules! rule {
    ($name:literal, $severity:ident, $check:expr) => {
        Rule {
            name: $name,
            severity: $severity,
            is_default: true,
            page: include_str!(concat!("../../rule-docs/", $name, ".md")),
            check: $check,
            values_check: None,
            read_options: None,
            fix_needs: FIRST_WITH_EXPRESSIONS,
            rewrites_comments: false,
            uses_types: false,
        }
    };
}

impl Rule {
    const fn off_by_default(self) -> Self {
        Self { is_default: false, ..self }
    }

    const fn in_values_files(self, check: FileCheck) -> Self {
        Self { values_check: Some(check), ..self }
    }

    const fn with_options(self, read: ReadOptions) -> Self {
        Self { read_options: Some(read), ..self }
    }

    const fn fixed_since(self, release: Release) -> Self {
        Self { fix_needs: release, ..self }
    }

    const fn rewriting_comments(self) -> Self {
        Self { rewrites_comments: true, ..self }
    }

    const fn using_types(self) -> Self {
        Self { uses_types: true, ..self }
    }

    /// Whether the engine itself finds it, so that `validate` and `plan` show it too.
    pub fn is_from_engine(&self) -> bool {
        matches!(self.check, Check::Engine | Check::Plan)
    }

    /// Whether only `plan` and `lint --deep` find it.
    pub fn needs_plan(&self) -> bool {
        matches!(self.check, Check::Plan)
    }

    /// The first paragraph of its page.
    pub fn summary(&self) -> &'static str {
        tfhint_config::names::summary_of(self.page)
    }
}

/// Sorted by name.
pub static RULES: &[Rule] = &[
    rule!("blocked-move", Warning, Check::Plan),
    rule!("broken-policy", Warning, Check::Blocks),
    rule!("comment-syntax", Hint, Check::File(comment_syntax::check))
        .off_by_default()
        .rewriting_comments()
        .fixed_since(Release::ANY),
    rule!(
        "constant-comparison",
        Warning,
        Check::Expression(&[Form::Binary], constant_comparison::check)
    )
    .using_types(),
    rule!("deferred-read", Hint, Check::Plan).off_by_default(),
    rule!("deprecated", Warning, Check::Engine),
    rule!("documented-outputs", Hint, Check::Declaration(documented::outputs)).off_by_default(),
    rule!("documented-variables", Hint, Check::Declaration(documented::variables)).off_by_default(),
    rule!("duplicate-key", Warning, Check::Expression(&[Form::Object], duplicate_key::check))
        .in_values_files(duplicate_key::check_values_file),
    rule!("element-constant-index", Hint, Check::Call(element_constant_index::check)).using_types(),
    rule!(
        "empty-list-equality",
        Hint,
        Check::Expression(&[Form::Binary], empty_list_equality::check)
    )
    .off_by_default(),
    rule!("failed-check", Warning, Check::Plan),
    rule!("fails-at-plan", Warning, Check::Engine),
    rule!("fails-in-test", Warning, Check::Engine),
    rule!("feature-too-new", Warning, Check::Module(feature_too_new::check))
        .fixed_since(Release::ANY),
    rule!("file-created-during-apply", Warning, Check::Module(file_created_during_apply::check))
        .using_types(),
    rule!("ineffective-mock", Warning, Check::Engine),
    rule!(
        "interpolation-only",
        Hint,
        Check::Expression(&[Form::Template], interpolation_only::check)
    ),
    rule!("invalid-value", Warning, Check::Engine).fixed_since(Release::ANY),
    rule!(
        "json-in-template",
        Hint,
        Check::Expression(&[Form::String, Form::Template], json_in_template::check)
    ),
    rule!("json-syntax", Hint, Check::File(json_syntax::check)),
    rule!("legacy-index", Hint, Check::Expression(&[Form::Index], legacy_index::check)),
    rule!("legacy-splat", Hint, Check::Expression(&[Form::Splat], legacy_splat::check)),
    rule!("limit-exceeded", Warning, Check::Engine),
    rule!(
        "literal-operand-conversion",
        Hint,
        Check::Expression(&[Form::String], literal_operand_conversion::check)
    ),
    rule!("lookup-with-default", Hint, Check::Call(lookup_with_default::check))
        .off_by_default()
        .fixed_since(Feature::Function("try").first_in_terraform()),
    rule!("lookup-without-default", Hint, Check::Call(lookup_without_default::check)),
    rule!("missing-file", Warning, Check::Engine),
    rule!("missing-input", Hint, Check::Engine),
    rule!("missing-move-target", Warning, Check::Plan),
    rule!("mock-without-output", Warning, Check::Engine),
    rule!("module-pinned-source", Hint, Check::Declaration(module_pinned_source::check))
        .with_options(module_pinned_source::read_options),
    rule!("module-shallow-clone", Hint, Check::Declaration(module_shallow_clone::check))
        .off_by_default()
        .fixed_since(Release::ANY),
    rule!("module-version", Hint, Check::Declaration(module_version::check))
        .with_options(module_version::read_options),
    rule!("naming-convention", Hint, Check::Declaration(naming_convention::check))
        .with_options(naming_convention::read_options)
        .off_by_default(),
    rule!("non-converging-function", Warning, Check::Module(non_converging_function::check))
        .using_types(),
    rule!("over-specified-depends-on", Hint, Check::Argument(over_specified_depends_on::check)),
    rule!("quoted-keyword", Hint, Check::Argument(quoted_keyword::check)),
    rule!("quoted-reference", Warning, Check::Expression(&[Form::String], quoted_reference::check)),
    rule!("quoted-type", Error, Check::Engine),
    rule!("recreated-by-rename", Warning, Check::Plan)
        .fixed_since(Feature::Syntax("moved").first_in_terraform()),
    rule!("redundant-depends-on", Hint, Check::Module(redundant_depends_on::check))
        .using_types()
        .fixed_since(Release::ANY),
    rule!("removed-function", Error, Check::Engine),
    rule!("replacement-name-clash", Warning, Check::Declaration(replacement_name_clash::check)),
    rule!("required-providers", Hint, Check::Module(required_providers::check))
        .with_options(required_providers::read_options)
        .off_by_default(),
    rule!("required-tags", Warning, Check::Blocks)
        .with_options(required_tags::read_options)
        .off_by_default(),
    rule!("required-version", Hint, Check::Module(required_version::check)).off_by_default(),
    rule!(
        "splat-on-for-each",
        Warning,
        Check::Expression(&[Form::Splat], splat_on_for_each::check)
    ),
    rule!(
        "splat-then-index",
        Hint,
        Check::Expression(&[Form::Index, Form::Call], splat_then_index::check)
    )
    .using_types(),
    rule!("standard-module-structure", Hint, Check::Module(standard_module_structure::check))
        .off_by_default(),
    rule!("stringified-input", Warning, Check::Engine),
    rule!("undeclared-input", Warning, Check::Engine),
    rule!("undeclared-variable-value", Warning, Check::Engine),
    rule!("unguarded-index", Warning, Check::Declaration(unguarded_index::check)),
    rule!("unset-test-variable", Hint, Check::Engine),
    rule!("untyped-variable", Hint, Check::Declaration(untyped_variable::check))
        .with_options(untyped_variable::read_options),
    rule!("unused-declaration", Warning, Check::Module(unused_declaration::check))
        .fixed_since(Release::ANY),
    rule!("unused-required-providers", Hint, Check::Module(unused_required_providers::check))
        .using_types(),
    rule!("unused-suppression", Hint, Check::Review).fixed_since(Release::ANY),
    rule!("workspace-remote", Warning, Check::Module(workspace_remote::check)),
];
