//! The release of Terraform and of OpenTofu that first had each feature.

use std::fmt;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tfhint_providers::Version;

use super::dialect::Dialect;
use Feature::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release(pub u64, pub u64, pub u64);

impl Release {
    pub const ANY: Self = Self(0, 0, 0);
    pub const FIRST_OF_TOFU: Self = Self(1, 6, 0);

    /// The newest series whose language tfhint knows.
    pub const fn newest_known(product: Dialect) -> Self {
        match product {
            Dialect::Tofu => Self(1, 13, 0),
            Dialect::Terraform | Dialect::Either => Self(1, 16, 0),
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        text.parse().ok().as_ref().map(Self::of)
    }

    pub fn of(version: &Version) -> Self {
        let number = |index| version.numbers().get(index).copied().unwrap_or(0);
        Self(number(0), number(1), number(2))
    }
}

impl fmt::Display for Release {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(major, minor, 0) => write!(formatter, "{major}.{minor}"),
            Self(major, minor, patch) => write!(formatter, "{major}.{minor}.{patch}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Feature<'n> {
    /// A block or an argument, by the types of the blocks around it: `resource.lifecycle.destroy`.
    Syntax(&'n str),
    Function(&'n str),
    /// Expressions without `"${ }"` around them.
    Expressions,
    /// `optional(…)` in a type.
    OptionalAttributes,
    /// The resource type `terraform_data`.
    DataResource,
    /// `provider::NAME::FUNCTION(…)`.
    ProviderFunctions,
    /// A validation that refers to more than its own variable.
    WideValidation,
    /// `&&` and `||` pass over an error on the right if the left decides the result.
    ShortCircuit,
    /// `list.` starts a reference to a `list` block, and no longer to a resource of that type.
    ListReferences,
    /// `caller` in an action, and `self`, `count` and `each` in the condition of any trigger.
    ActionCaller,
    /// The events `before_destroy` and `after_destroy`.
    DestroyEvents,
    ImportInCalledModule,
    /// The `store` block of `terraform_data`.
    DataStore,
    /// `contains(list, null)`.
    ContainsNull,
    UnderscoreInNamespace,
    /// `<<: [*a, *b]` in `yamldecode`.
    YamlMergeList,
}

const fn minor(number: u64) -> Option<Release> {
    Some(Release(1, number, 0))
}

const FORK: Option<Release> = Some(Release::FIRST_OF_TOFU);

/// Each feature with its first release of Terraform, then of OpenTofu. `None` is never.
const FIRST_RELEASES: &[(Feature<'static>, Option<Release>, Option<Release>)] = &[
    (Expressions, Some(Release(0, 12, 0)), FORK),
    (Function("can"), Some(Release(0, 12, 20)), FORK),
    (Function("try"), Some(Release(0, 12, 20)), FORK),
    (Function("sum"), Some(Release(0, 13, 0)), FORK),
    (Syntax("module.count"), Some(Release(0, 13, 0)), FORK),
    (Syntax("module.depends_on"), Some(Release(0, 13, 0)), FORK),
    (Syntax("module.for_each"), Some(Release(0, 13, 0)), FORK),
    (Syntax("variable.validation"), Some(Release(0, 13, 0)), FORK),
    (Syntax("variable.sensitive"), Some(Release(0, 14, 0)), FORK),
    (Function("alltrue"), Some(Release(0, 14, 0)), FORK),
    (Function("anytrue"), Some(Release(0, 14, 0)), FORK),
    (Function("textdecodebase64"), Some(Release(0, 14, 0)), FORK),
    (Function("textencodebase64"), Some(Release(0, 14, 0)), FORK),
    (Function("nonsensitive"), Some(Release(0, 15, 0)), FORK),
    (Function("one"), Some(Release(0, 15, 0)), FORK),
    (Function("sensitive"), Some(Release(0, 15, 0)), FORK),
    (Syntax("moved"), minor(1), FORK),
    (Syntax("terraform.cloud"), minor(1), FORK),
    (Syntax("variable.nullable"), minor(1), FORK),
    (Syntax("data.lifecycle.postcondition"), minor(2), FORK),
    (Syntax("data.lifecycle.precondition"), minor(2), FORK),
    (Syntax("output.precondition"), minor(2), FORK),
    (Syntax("resource.lifecycle.postcondition"), minor(2), FORK),
    (Syntax("resource.lifecycle.precondition"), minor(2), FORK),
    (Syntax("resource.lifecycle.replace_triggered_by"), minor(2), FORK),
    (Function("endswith"), minor(3), FORK),
    (Function("startswith"), minor(3), FORK),
    (Function("timecmp"), minor(3), FORK),
    (OptionalAttributes, minor(3), FORK),
    (DataResource, minor(4), FORK),
    (Syntax("check"), minor(5), FORK),
    (Syntax("import"), minor(5), FORK),
    (Function("plantimestamp"), minor(5), FORK),
    (Function("strcontains"), minor(5), FORK),
    (Syntax("import.for_each"), minor(7), minor(7)),
    (Syntax("removed"), minor(7), minor(7)),
    (Function("issensitive"), minor(8), minor(7)),
    (ProviderFunctions, minor(8), minor(7)),
    (WideValidation, minor(9), minor(9)),
    (Function("templatestring"), minor(9), minor(7)),
    (Syntax("ephemeral"), minor(10), minor(11)),
    (Syntax("output.ephemeral"), minor(10), minor(11)),
    (Syntax("variable.ephemeral"), minor(10), minor(11)),
    (Function("ephemeralasnull"), minor(10), minor(11)),
    (ShortCircuit, minor(12), minor(10)),
    (Syntax("import.identity"), minor(12), minor(12)),
    (Syntax("action"), minor(14), None),
    (Syntax("resource.lifecycle.action_trigger"), minor(14), None),
    (ListReferences, minor(14), None),
    (Syntax("output.deprecated"), minor(15), minor(10)),
    (Syntax("output.type"), minor(15), None),
    (Syntax("variable.const"), minor(15), minor(12)),
    (Syntax("variable.deprecated"), minor(15), minor(10)),
    (Function("convert"), minor(15), minor(13)),
    (Syntax("resource.lifecycle.action_trigger.on_failure"), minor(16), None),
    (Syntax("resource.lifecycle.destroy"), minor(16), minor(12)),
    (ActionCaller, minor(16), None),
    (ContainsNull, minor(16), minor(13)),
    (DataStore, minor(16), None),
    (DestroyEvents, minor(16), None),
    (ImportInCalledModule, minor(16), None),
    (UnderscoreInNamespace, minor(16), None),
    (Syntax("terraform.encryption"), None, minor(7)),
    (Function("base64gunzip"), None, minor(7)),
    (Function("cidrcontains"), None, minor(7)),
    (Function("urldecode"), None, minor(7)),
    (Syntax("provider.for_each"), None, minor(9)),
    (Syntax("data.lifecycle.enabled"), None, minor(11)),
    (Syntax("ephemeral.lifecycle.enabled"), None, minor(11)),
    (Syntax("module.lifecycle"), None, minor(11)),
    (Syntax("resource.lifecycle.enabled"), None, minor(11)),
    (Syntax("language"), None, minor(12)),
    (YamlMergeList, None, minor(12)),
    (Function("assumeequal"), None, minor(13)),
    (Function("assumelistlength"), None, minor(13)),
    (Function("assumelistlengthmax"), None, minor(13)),
    (Function("assumelistlengthmin"), None, minor(13)),
    (Function("assumemaplength"), None, minor(13)),
    (Function("assumemaplengthmax"), None, minor(13)),
    (Function("assumemaplengthmin"), None, minor(13)),
    (Function("assumenotnull"), None, minor(13)),
    (Function("assumesetlength"), None, minor(13)),
    (Function("assumesetlengthmax"), None, minor(13)),
    (Function("assumesetlengthmin"), None, minor(13)),
    (Function("assumestringprefix"), None, minor(13)),
];

impl Feature<'_> {
    /// `None` if the product does not have the feature. What is not listed has always been there.
    pub fn first_release(self, product: Dialect) -> Option<Release> {
        static ROWS: LazyLock<FxHashMap<Feature<'static>, usize>> =
            LazyLock::new(|| FIRST_RELEASES.iter().map(|row| row.0).zip(0..).collect());
        let rows: &FxHashMap<Feature<'_>, _> = &ROWS;
        match rows.get(&self).map(|&row| FIRST_RELEASES[row]) {
            Some((_, _, tofu)) if product == Dialect::Tofu => tofu,
            Some((_, terraform, _)) => terraform,
            None => Some(Release::ANY),
        }
    }

    /// The path of each [`Feature::Syntax`] that has not always been there.
    pub fn syntax_paths() -> impl Iterator<Item = &'static str> {
        FIRST_RELEASES
            .iter()
            .filter_map(|row| if let Syntax(path) = row.0 { Some(path) } else { None })
    }

    /// For constants. It does not compile if Terraform's release is not in the table.
    pub const fn first_in_terraform(self) -> Release {
        let mut index = 0;
        loop {
            let (feature, release, _) = FIRST_RELEASES[index];
            let is_same = match (self, feature) {
                (Syntax(a), Syntax(b)) | (Function(a), Function(b)) => a.eq_ignore_ascii_case(b),
                (Expressions, Expressions) => true,
                _ => false,
            };
            if let (true, Some(release)) = (is_same, release) {
                return release;
            }
            index += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use tfhint_values::functions::{self, Origin};

    use super::*;
    use crate::language::blocks::FILE;

    fn owner_by_releases(feature: Feature<'_>) -> Dialect {
        match (feature.first_release(Dialect::Terraform), feature.first_release(Dialect::Tofu)) {
            (None, _) => Dialect::Tofu,
            (_, None) => Dialect::Terraform,
            _ => Dialect::Either,
        }
    }

    #[test]
    fn the_blocks_agree_on_which_product_has_what() {
        for &(feature, ..) in FIRST_RELEASES {
            let Syntax(path) = feature else { continue };
            let (parents, name) = path.rsplit_once('.').unwrap_or(("", path));
            let parents = parents.split_terminator('.');
            let parent = parents.fold(&FILE, |spec, keyword| spec.block(keyword).expect(path));
            let owner = parent.block(name).map(|block| block.owner);
            let owner = owner.or(parent.argument(name).map(|argument| argument.owner));
            assert_eq!(owner, Some(owner_by_releases(feature)), "{path}");
        }
    }

    #[test]
    fn the_functions_agree_on_which_product_has_what() {
        for function in functions::all() {
            let is_tofus = owner_by_releases(Function(function.name)) == Dialect::Tofu;
            assert_eq!(function.origin == Origin::Tofu, is_tofus, "{}", function.name);
        }
    }
}
