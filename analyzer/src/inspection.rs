//! How rules get to see whole blocks: once in validation, and for each instance in a plan.

use tfhint_config::language::{Address, ProviderName};
use tfhint_config::terragrunt::Unit;
use tfhint_config::{Declaration, Diagnostic, Module, mentions, provider_name};
use tfhint_providers::Block;
use tfhint_syntax::Expr;
use tfhint_values::Value;

use crate::configured::Configured;

pub trait Inspector: Send + Sync {
    /// Whether to keep the values of a declaration. That costs time, so most are not kept.
    fn interest(&self, declaration: &Declaration<'_>) -> Interest;

    /// The findings must be warnings: errors are taken for Terraform's own.
    fn inspect(&self, block: &Inspected<'_, '_>) -> Vec<Diagnostic>;

    /// The one for the blocks that a Terragrunt unit runs, which adds the unit's own settings.
    fn for_unit<'u>(&'u self, unit: &'u Unit) -> Box<dyn Inspector + 'u>;
}

#[derive(Clone, Copy, Default)]
pub struct Interest {
    pub in_values: bool,
    pub in_default_tags: bool,
    /// Whether a unit may find what the module's own analysis cannot, even without a plan.
    pub is_particular_to_unit: bool,
}

pub struct Inspected<'i, 'a> {
    pub declaration: &'i Declaration<'a>,
    pub schema: Option<&'i Block>,
    /// With the meta-arguments, and blocks such as `lifecycle`.
    pub configured: &'i Configured<'a>,
    /// The tags that the resource's provider adds, in each configuration of it that may be used.
    pub default_tags: &'i [Value],
}

/// Where a module's provider configuration comes from.
pub(crate) enum ProviderSource<'a> {
    /// A block in the module, with the expression for its default tags if it has one.
    Own(Option<Expr<'a>>),
    /// A block in the module whose default tags are not written as one expression, or one that
    /// Terragrunt may add.
    Unclear,
    Caller,
}

impl<'a> ProviderSource<'a> {
    pub(crate) fn of(module: &Module<'a>, name: ProviderName<'_>) -> Self {
        let is_it = |provider: &&Declaration<'a>| provider.address == Some(Address::Provider(name));
        let Some(provider) = module.all("provider").find(is_it).filter(|p| p.configures_provider())
        else {
            let companions = &module.folder.companions;
            let has_tags =
                |text| mentions(text, "default_tags") || mentions(text, "default_labels");
            let may_be_added =
                companions.has_unknown || companions.files.iter().any(|it| has_tags(it.text()));
            return if may_be_added { Self::Unclear } else { Self::Caller };
        };
        let content = &provider.content;
        let is_generated = content
            .blocks_of("dynamic")
            .any(|block| block.label(0).is_some_and(|label| label.text() == "default_tags"));
        let is_repeated = provider.meta_argument("for_each").is_some();
        let is_json_block =
            provider.block.file().is_json() && content.value("default_tags").is_some();
        if is_generated || is_repeated || is_json_block || provider.is_damaged {
            return Self::Unclear;
        }
        let block = content.blocks_of("default_tags").next();
        let in_block =
            block.and_then(|block| block.body().attribute("tags")).map(|tags| tags.value());
        Self::Own(in_block.or(content.value("default_labels")).or(content.value("default_tags")))
    }
}

/// Whether a module that nothing calls has this configuration, with nothing set in it.
pub(crate) fn is_empty_in_root(module: &Module<'_>, name: ProviderName<'_>) -> bool {
    name.alias.is_none() || module.find(Address::Provider(name)).is_some()
}

/// The caller's name for the provider configuration that a called module knows as `name`.
pub(crate) fn passed_as<'a>(
    call: &Declaration<'a>,
    name: ProviderName<'a>,
) -> Option<ProviderName<'a>> {
    match call.passed_providers().find(|(own, _)| provider_name(*own) == Some(name)) {
        Some((_, passed)) => provider_name(passed),
        None => Some(name),
    }
}
