//! Reads providers' schemas as layouts.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tfhint_analyzer::Schemas;
use tfhint_providers::{
    Attribute, Block, Constraints, Need, ProviderAddress, ProviderSchema, Section,
    built_in_provider,
};
use tfhint_values::{Type, TypeKind};

use crate::layout::{Blocks, Field, Layout, Nesting, Presence, Slot};
use crate::legacy::tree::{Item, Value};
use crate::module::LegacyModule;
use crate::provider_sources::known_source;

/// A module's folder and the name of a provider in it.
type ProviderUse = (usize, String);

/// Chooses each schema once, and converts each of its blocks once.
pub(crate) struct Layouts<'a> {
    schemas: &'a Schemas,
    /// Also keeps the schemas alive, since the cache below is keyed by the memory addresses of
    /// their blocks.
    chosen: RefCell<FxHashMap<ProviderUse, Option<Arc<ProviderSchema>>>>,
    converted: RefCell<FxHashMap<*const Block, Rc<Layout>>>,
}

impl<'a> Layouts<'a> {
    pub(crate) fn new(schemas: &'a Schemas) -> Self {
        Self { schemas, chosen: RefCell::default(), converted: RefCell::default() }
    }

    /// The layout of a `resource`, `data` or `provider` block of `module`, whose folder is `index`.
    pub(crate) fn of(
        &self,
        index: usize,
        module: &LegacyModule<'_>,
        provider: &str,
        block: &Item,
    ) -> Option<Rc<Layout>> {
        let mut chosen = self.chosen.borrow_mut();
        let schema = chosen
            .entry((index, provider.into()))
            .or_insert_with(|| self.choose(module, provider))
            .as_ref()?;
        let block = match block.name() {
            "provider" => schema.configuration(),
            "data" => schema.block(Section::DataSource, block.label(0)?).found(),
            _ => schema.block(Section::Resource, block.label(0)?).found(),
        }?;
        Some(
            self.converted
                .borrow_mut()
                .entry(block)
                .or_insert_with(|| layout(block).into())
                .clone(),
        )
    }

    fn choose(&self, module: &LegacyModule<'_>, provider: &str) -> Option<Arc<ProviderSchema>> {
        if provider == "terraform" {
            return Some(built_in_provider().clone());
        }
        let address = known_source(provider)
            .map_or_else(|| ProviderAddress::implied(provider), |source| source.parse());
        let mut need = Need::new(address.ok()?, module.folder.path.clone());
        let blocks = module.blocks("provider").filter(|block| block.label(0) == Some(provider));
        for version in
            blocks.filter_map(|block| block.body()?.get("version").and_then(Value::as_str))
        {
            need.constraints.require(&Constraints::parse_provider(version).unwrap_or_default());
        }
        self.schemas.for_bare_name(&need)
    }
}

fn layout(block: &Block) -> Layout {
    let arguments =
        block.attributes.iter().map(|(name, attribute)| (name.clone(), field(name, attribute)));
    let blocks = block.blocks.iter().map(|(name, nested)| {
        let nesting = match nested.nesting {
            tfhint_providers::Nesting::List => Nesting::List,
            tfhint_providers::Nesting::Set => Nesting::Set,
            _ => Nesting::Single,
        };
        let blocks = Blocks { nesting, is_argument: false, layout: layout(&nested.block) };
        (
            name.clone(),
            Field {
                slot: Slot::Blocks(blocks.into()),
                presence: Presence::Optional,
                is_sensitive: false,
            },
        )
    });
    Layout { fields: arguments.chain(blocks).collect() }
}

fn field(name: &str, attribute: &Attribute) -> Field {
    let presence = match (attribute.required, attribute.optional, attribute.computed) {
        (true, ..) => Presence::Required,
        (_, false, _) => Presence::ReadOnly,
        (_, _, true) => Presence::Defaulted,
        _ => Presence::Optional,
    };
    // Providers compare these as JSON.
    let is_document =
        name.ends_with("policy") || matches!(name, "container_definitions" | "event_pattern");
    let slot = match slot(attribute.ty()) {
        _ if attribute.nested_type.is_some() => Slot::Any,
        Slot::Text if is_document => Slot::Document,
        slot => slot,
    };
    Field { slot, presence, is_sensitive: attribute.sensitive }
}

fn slot(ty: &Type) -> Slot {
    if let Some(object) = ty.element().and_then(Type::as_object).filter(|_| !ty.is_map()) {
        let layout = Layout::of(object.iter().map(|(name, ty)| (name, slot(ty))));
        let nesting = if ty.is_set() { Nesting::Set } else { Nesting::List };
        return Slot::Blocks(Blocks { nesting, is_argument: true, layout }.into());
    }
    match ty.kind() {
        TypeKind::String => Slot::Text,
        TypeKind::Number => Slot::Number,
        TypeKind::Bool => Slot::Bool,
        TypeKind::List(element) => slot(element).list(),
        TypeKind::Set(element) => Slot::Set(slot(element).into()),
        TypeKind::Map(element) => slot(element).map(),
        _ => Slot::Any,
    }
}
