//! The entries of `required_providers`, and the provider configurations that a module names.

use tfhint_providers::ProviderAddress;
use tfhint_syntax::{Attribute, Block, Call, Expr, File, Span};

use super::Module;
use super::declaration::{Declaration, provider_name};
use super::object_path::ObjectPath;
use crate::language::Meaning;
use crate::language::address::{Address, ProviderName};

/// One entry of `required_providers`.
#[derive(Clone, Copy, Debug)]
pub struct Requirement<'a>(pub Attribute<'a>);

impl<'a> Requirement<'a> {
    /// The provider's local name.
    pub fn name(self) -> &'a str {
        self.0.name().text()
    }

    pub fn source(self) -> Option<Expr<'a>> {
        self.property("source")
    }

    /// Also in the old form `aws = "~> 3.0"`.
    pub fn version(self) -> Option<Expr<'a>> {
        let value = self.0.value();
        if value.is_literal() { Some(value) } else { self.property("version") }
    }

    /// The entries of `configuration_aliases`.
    pub fn aliases(self) -> impl Iterator<Item = Expr<'a>> {
        self.property("configuration_aliases").and_then(Expr::as_tuple).into_iter().flatten()
    }

    fn property(self, name: &str) -> Option<Expr<'a>> {
        self.0
            .value()
            .as_object()?
            .find(|item| item.key_text() == Some(name))
            .map(|item| item.value())
    }
}

impl<'a> Module<'a> {
    /// The requirements, one for each local name. An override replaces a whole entry.
    pub fn requirements(&self) -> Vec<Requirement<'a>> {
        let mut all: Vec<Requirement<'a>> = Vec::new();
        for entry in self.settings("required_providers").flat_map(|block| block.body().attributes())
        {
            all.retain(|earlier| earlier.name() != entry.name().text());
            all.push(Requirement(entry));
        }
        all
    }

    /// The provider that a local name stands for here. `None` if its `source` is not valid.
    pub fn provider_address(&self, name: &str) -> Option<ProviderAddress> {
        let generated = self.folder.companions.requirements().map(Requirement);
        let mut entries = self.requirements().into_iter().chain(generated);
        let entry = entries.find(|entry| entry.name() == name);
        match entry.and_then(Requirement::source) {
            Some(source) => source.as_string()?.parse().ok(),
            None => ProviderAddress::implied(name).ok(),
        }
    }

    /// The configurations that a caller must pass, each with its entry in `configuration_aliases`.
    pub fn configuration_aliases(
        &self,
    ) -> impl Iterator<Item = (ProviderName<'a>, Expr<'a>)> + use<'a> {
        let entries = self.requirements().into_iter().flat_map(Requirement::aliases);
        entries.filter_map(|entry| Some((provider_name(entry)?, entry)))
    }

    /// Each provider configuration that is named in `provider`, passed in `providers`, or that
    /// an OpenTofu function call such as `provider::aws::west::f()` goes to.
    pub fn named_providers(&self) -> impl Iterator<Item = (ProviderName<'a>, Expr<'a>)> + '_ {
        let values = |meaning| {
            let arguments = self.arguments.iter().filter(move |it| it.meaning == meaning);
            arguments.map(|argument| argument.attribute.value())
        };
        let maps = values(Meaning::ProviderMap).filter_map(Expr::as_object);
        values(Meaning::Provider)
            .chain(maps.flatten().map(|item| item.value()))
            .filter_map(|expr| Some((provider_name(expr)?, expr)))
            .chain(self.provider_calls().filter_map(|call| aliased_call(call.expr())))
    }

    fn provider_calls(&self) -> impl Iterator<Item = Call<'a>> {
        self.calls_of(|name| name.starts_with("provider::"))
    }

    /// The local name of a provider at each place that uses it: its blocks first, then resources,
    /// what is passed to modules, and calls of its functions.
    pub fn provider_uses(&self) -> impl Iterator<Item = (&'a str, &'a File, Span)> + '_ {
        let header = |name, block: Block<'a>| (name, block.file(), block.header());
        let labelled = self
            .all("provider")
            .map(|provider| provider.block)
            .chain(self.settings("provider_meta"));
        let configured =
            labelled.filter_map(move |block| Some(header(block.label(0)?.text(), block)));
        let implied = self.declarations().iter().filter_map(move |found| {
            let name =
                found.provider().map(|provider| provider.name).or_else(|| implied_by_target(found));
            Some(header(name?, found.block))
        });
        let named = self
            .named_providers()
            .map(|(provider, expr)| (provider.name, expr.file(), expr.span()));
        let called = self.provider_calls().filter_map(|call| {
            let (name, _) = call.function().strip_prefix("provider::")?.split_once("::")?;
            Some((name, call.file(), call.span()))
        });
        configured.chain(implied).chain(named).chain(called)
    }

    /// The block for a provider configuration, unless it is empty and only stands for a caller's.
    pub fn configured_provider(&self, name: ProviderName<'a>) -> Option<&Declaration<'a>> {
        self.find(Address::Provider(name)).filter(|provider| provider.configures_provider())
    }
}

impl Declaration<'_> {
    /// Whether this is a provider block with any setting in it.
    pub fn configures_provider(&self) -> bool {
        self.keyword() == "provider" && {
            let settings = self.configuration();
            !settings.attributes.is_empty() || !settings.blocks.is_empty()
        }
    }
}

fn aliased_call(expr: Expr<'_>) -> Option<(ProviderName<'_>, Expr<'_>)> {
    match expr.as_call()?.function().strip_prefix("provider::")?.split("::").collect::<Vec<_>>()[..]
    {
        [name, alias, _] => Some((ProviderName { name, alias: Some(alias) }, expr)),
        _ => None,
    }
}

/// An object that is imported or removed needs its provider, though no resource block says so.
fn implied_by_target<'a>(declaration: &Declaration<'a>) -> Option<&'a str> {
    let argument = match declaration.keyword() {
        "import" if declaration.content.attribute("provider").is_none() => "to",
        "removed" => "from",
        _ => return None,
    };
    let target = ObjectPath::of(declaration.content.value(argument)?)
        .filter(|target| target.modules.is_empty())?;
    let (Address::Resource { kind, .. }, _) = target.resource? else { return None };
    kind.split('_').next()
}
