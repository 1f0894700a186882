//! A tree of modules, with what only evaluation can tell about each.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tfhint_config::{Declaration, DeclarationId, Diagnostic, Module, ModuleTree, Part, Sources};
use tfhint_providers::{Limits, Need, ProviderSchema, Section};
use tfhint_values::Value;

use crate::inspection::Inspector;
use crate::interface::{Interface, Port, TwinPorts};
use crate::schemas::supply::Schemas;
use crate::schemas::{ModuleSchemas, TreeSchemas};
use crate::secrets::Secrets;

/// The inferred type of each output, as an unknown value with its marks.
pub(crate) type Outputs = FxHashMap<DeclarationId, Value>;

pub struct Project<'a> {
    tree: Arc<ModuleTree<'a>>,
    pub(crate) providers: TreeSchemas<'a>,
    inspector: Option<Arc<dyn Inspector + 'a>>,
    /// Whether validation keeps the value of each expression for rules.
    pub(crate) records_facts: bool,
    derived: Vec<Derived>,
    twin_ports: TwinPorts<'a>,
    secrets: OnceLock<Arc<Secrets>>,
}

/// Computed when first asked for.
#[derive(Default)]
struct Derived {
    interface: OnceLock<Interface>,
    failing_defaults: OnceLock<Vec<(DeclarationId, Diagnostic)>>,
    /// Set by the module's own analysis, which comes before that of its callers.
    outputs: OnceLock<Outputs>,
}

impl<'a> Deref for Project<'a> {
    type Target = ModuleTree<'a>;

    fn deref(&self) -> &ModuleTree<'a> {
        &self.tree
    }
}

impl Drop for Project<'_> {
    /// Frees the modules' data in parallel: it is many small allocations, and slow on one thread.
    fn drop(&mut self) {
        // These would otherwise be the last to hold most ports.
        self.twin_ports = TwinPorts::default();
        self.derived.par_drain(..).for_each(drop);
    }
}

impl<'a> Project<'a> {
    pub fn new(sources: &'a Sources<'a>, schemas: &'a Schemas) -> Self {
        Self::of_tree(ModuleTree::new(sources), schemas)
    }

    pub fn of_tree(tree: ModuleTree<'a>, schemas: &'a Schemas) -> Self {
        let tree = Arc::new(tree);
        Self {
            providers: TreeSchemas::new(tree.clone(), schemas),
            derived: tree.modules().iter().map(|_| Derived::default()).collect(),
            twin_ports: TwinPorts::default(),
            secrets: OnceLock::new(),
            inspector: None,
            records_facts: true,
            tree,
        }
    }

    pub fn set_inspector(&mut self, inspector: Arc<dyn Inspector + 'a>) {
        self.inspector = Some(inspector);
    }

    pub(crate) fn inspector(&self) -> Option<&(dyn Inspector + 'a)> {
        self.inspector.as_deref()
    }

    /// For a run in which no rule asks for the value or the expected type of an expression.
    pub fn forgo_values(&mut self) {
        self.records_facts = false;
    }

    /// The providers whose schemas are needed to check the modules, without duplicates.
    pub fn needs(&self) -> Vec<Need> {
        self.providers.needs()
    }

    pub(crate) fn schemas(&self, module: &Module<'a>) -> &ModuleSchemas<'a> {
        self.providers.of(module)
    }

    pub(crate) fn failing_defaults(
        &self,
        module: &Module<'a>,
        find: impl FnOnce() -> Vec<(DeclarationId, Diagnostic)>,
    ) -> &[(DeclarationId, Diagnostic)] {
        self.derived[module.id.index()].failing_defaults.get_or_init(find)
    }

    /// Whether every schema that the module needs, and every module that it calls, is available.
    pub fn is_fully_known(&self, module: &Module<'a>) -> bool {
        self.schemas(module).missing.is_empty()
            && module.all("module").all(|call| self.callee(module, call).is_some())
    }

    /// The text that no output may show.
    pub fn secrets(&self) -> &Arc<Secrets> {
        self.secrets
            .get_or_init(|| Arc::new(Secrets::of(&self.providers, self.inspector.is_some())))
    }

    /// The type, default and marks of a variable or an output.
    pub fn port(&self, module: &Module<'a>, declaration: &Declaration<'a>) -> Option<&Port> {
        self.interface(module).port(declaration.id)
    }

    pub(crate) fn interface(&self, module: &Module<'a>) -> &Interface {
        self.derived[module.id.index()]
            .interface
            .get_or_init(|| Interface::of(module, &self.twin_ports))
    }

    pub(crate) fn outputs(&self, module: &Module<'a>) -> Option<&Outputs> {
        self.derived[module.id.index()].outputs.get()
    }

    pub(crate) fn set_outputs(&self, module: &Module<'a>, outputs: Outputs) {
        self.derived[module.id.index()].outputs.get_or_init(|| outputs);
    }

    /// The schema of the provider that a module knows by this name.
    pub fn provider_schema(&self, module: &Module<'a>, name: &str) -> Option<&ProviderSchema> {
        self.schemas(module).provider(name)
    }

    /// The limits of a type of the provider that a module knows by this name.
    pub fn limits(
        &self,
        module: &Module<'a>,
        provider: &str,
        section: Section,
        kind: &str,
    ) -> Option<Limits<'_>> {
        self.schemas(module).limits(provider, section, kind)
    }

    /// Whether the limits of the module's providers are cached.
    pub fn has_limits(&self, module: &Module<'a>) -> bool {
        self.schemas(module).has_all_limits()
    }

    /// Whether a place in a resource is in a write-only argument. Without a schema, the name decides.
    pub fn is_write_only(
        &self,
        module: &Module<'a>,
        resource: &Declaration<'a>,
        path: &[Part<'_>],
    ) -> bool {
        let mut names = path
            .iter()
            .filter_map(|part| if let Part::Key(name) = part { Some(*name) } else { None });
        let Some(mut block) = self.schemas(module).resource(resource) else {
            return names.any(|name| name.ends_with("_wo"));
        };
        let mut attributes = &block.attributes;
        for name in names {
            match (attributes.get(name), block.blocks.get(name)) {
                (Some(attribute), _) if attribute.write_only => return true,
                (Some(attribute), _) => match &attribute.nested_type {
                    Some(nested) => attributes = &nested.attributes,
                    None => return false,
                },
                (None, Some(nested)) => {
                    (block, attributes) = (&nested.block, &nested.block.attributes)
                }
                // The key of a map of nested objects.
                (None, None) => {}
            }
        }
        false
    }
}
