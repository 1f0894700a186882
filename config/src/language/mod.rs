//! The blocks and meta-arguments of the language, as data.

pub(crate) mod address;
pub(crate) mod blocks;
pub(crate) mod dialect;
pub(crate) mod expressions;
pub(crate) mod releases;
pub mod terragrunt;
pub(crate) mod test_blocks;

use tfhint_syntax::{JsonLayout, JsonProperty};

pub use address::{Address, Mode, ProviderName};
pub use blocks::{DYNAMIC, FILE, PROVIDER_BLOCK, VARIABLES_FILE};
pub use dialect::Dialect;
pub use expressions::{first_non_constant, is_guarded, is_type_keyword};
pub use releases::{Feature, Release};
pub use test_blocks::{MOCK_FILE, TEST_FILE};

/// How an argument's value is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// An ordinary expression.
    Expression,
    /// An expression that decides how many instances there are, and so cannot refer to one.
    Repetition,
    /// An expression that is evaluated during `init`, if at all.
    Setting,
    /// A string without references or function calls.
    Text,
    /// A bool without references or function calls.
    Flag,
    /// Any value without references or function calls.
    Constant,
    /// A flag for Terraform; OpenTofu takes an expression.
    FlagOrExpression,
    Type,
    DependsOn,
    /// `replace_triggered_by`.
    Triggers,
    Actions,
    IgnoreChanges,
    /// A reference to a provider configuration.
    Provider,
    /// The `providers` map of a module call.
    ProviderMap,
    /// An entry of `required_providers`.
    Requirement,
    Keyword(&'static [&'static str]),
    /// The address of a resource or module that need not exist.
    Address,
    /// The `to` of an import: an address whose keys may be expressions.
    ImportTarget,
    /// Bare words that are not references.
    Words,
}

impl Meaning {
    /// Whether the value can be any expression, with references and function calls.
    pub fn is_expression(self) -> bool {
        matches!(self, Self::Expression | Self::Repetition)
    }

    /// Whether the value is made of expressions at all, rather than of types or keywords.
    pub fn holds_value(self) -> bool {
        use Meaning::*;
        !matches!(self, Type | Provider | ProviderMap | Requirement | Keyword(_) | Words)
    }
}

#[derive(Clone, Copy)]
pub struct ArgumentSpec {
    pub name: &'static str,
    pub meaning: Meaning,
    pub is_required: bool,
    pub owner: Dialect,
}

/// What a block takes besides the arguments and blocks that it lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    Nothing,
    /// Arguments of any name.
    Arguments(Meaning),
    /// Arguments and blocks that a provider's or provisioner's schema defines.
    Schema,
    /// Arguments and blocks that validation does not look at.
    Settings,
}

#[derive(Clone, Copy)]
pub struct BlockSpec {
    pub keyword: &'static str,
    /// What each label is.
    pub labels: &'static [&'static str],
    pub arguments: &'static [ArgumentSpec],
    pub blocks: &'static [&'static BlockSpec],
    pub rest: Rest,
    pub is_unique: bool,
    pub owner: Dialect,
}

impl BlockSpec {
    pub fn argument(&self, name: &str) -> Option<&ArgumentSpec> {
        self.arguments.iter().find(|argument| argument.name == name)
    }

    pub fn block(&self, keyword: &str) -> Option<&'static BlockSpec> {
        self.blocks.iter().copied().find(|block| block.keyword == keyword)
    }
}

impl JsonLayout for BlockSpec {
    fn property(&self, name: &str) -> JsonProperty<'_> {
        let is_dynamic = self.rest == Rest::Schema && name == DYNAMIC.keyword;
        if let Some(block) = if is_dynamic { Some(&DYNAMIC) } else { self.block(name) } {
            return JsonProperty::Block { labels: block.labels.len(), body: block };
        }
        let meaning = match (self.argument(name), self.rest) {
            (Some(argument), _) => argument.meaning,
            (None, Rest::Arguments(meaning)) => meaning,
            (None, Rest::Schema) => return JsonProperty::ArgumentOrBlock { body: &PROVIDER_BLOCK },
            (None, Rest::Settings) => Meaning::Setting,
            (None, Rest::Nothing) => Meaning::Constant,
        };
        use Meaning::*;
        match meaning {
            Expression | Repetition | Setting | FlagOrExpression => JsonProperty::Expression,
            Text | Flag | Constant | Requirement => JsonProperty::Literal,
            _ => JsonProperty::Static,
        }
    }
}
