//! `module` blocks.

use tfhint_config::is_local;
use tfhint_syntax::{Expr, ExprKind};

use super::Translator;
use super::blocks::provider_reference;
use super::bodies::{Statements, argument, statement};
use super::expression::Typed;
use super::merge::{Repeats, merged};
use super::names::usual_name;
use crate::layout::Slot;
use crate::legacy::tree::{Body, Item, Sequence};
use crate::write::sequence;

impl Translator<'_, '_> {
    pub(super) fn module_call(&mut self, block: &Item, body: &Body) -> Sequence<String> {
        let callee = block.label(0).and_then(|name| self.module().callees.get(name)).copied();
        self.statements(
            body,
            |_| Repeats::Merge,
            |this, item| {
                this.obsolete_if(!item.has_equals);
                match (item.name(), item.value.as_str(), item.body()) {
                    ("source", Some(source), _) => this.module_source(source, body),
                    ("version", ..) => {
                        let version = this.value(&item.value, &Slot::Text);
                        argument("version", this.as_string(version))
                    }
                    ("providers", _, Some(providers)) => {
                        let providers = merged(providers, this.text(), |_| Repeats::Merge);
                        let pairs = providers.map(|pair| {
                            let given = provider_reference(pair.value.as_str().unwrap_or_default());
                            format!("{} = {given}", provider_reference(pair.name()))
                        });
                        statement(format!("providers = {}", sequence::object(&pairs)))
                    }
                    _ => this.input(item, callee),
                }
            },
        )
    }

    fn module_source(&mut self, source: &str, body: &Body) -> Statements {
        let path = self.module().folder.path.join(source);
        let is_relative = !is_local(source) && !source.starts_with('/') && path.is_dir();
        if is_relative || matches!(source, "." | "..") {
            self.obsolete();
            let source = if source.starts_with('.') && !source.contains(char::is_alphanumeric) {
                format!("{}/", source.trim_end_matches('/'))
            } else {
                format!("./{source}")
            };
            return argument("source", Typed::string(&source));
        }
        if body.get("version").is_some() || source.contains("ref=") {
            self.todo(
                "This version of the module was probably written for Terraform 0.11. Choose a \
                 version that supports the current Terraform, and check its inputs and outputs.",
            );
        }
        argument("source", Typed::string(source))
    }

    fn input(&mut self, item: &Item, callee: Option<usize>) -> Statements {
        let name = item.name();
        let (new_name, slot) = match callee {
            Some(callee) if self.modules.contains_key(&callee) => {
                (self.renamed(callee, "var", name), self.variable_slot(callee, name))
            }
            _ => {
                let new_name = usual_name("var", name);
                let declared = callee.and_then(|callee| self.declared_type(callee, &new_name));
                if new_name != name && declared.is_none() {
                    self.todo(format!(
                        "In Terraform 0.11 this argument set the variable `{name}`, a name that \
                         is no longer allowed. Use the name that the upgraded module gives it."
                    ));
                }
                (new_name, declared.unwrap_or(Slot::Any))
            }
        };
        argument(&new_name, self.value(&item.value, &slot))
    }

    /// Where the value for a variable of an already upgraded module goes.
    fn declared_type(&self, folder: usize, name: &str) -> Option<Slot> {
        let mut blocks =
            self.folders[folder].configuration().flat_map(|source| source.file.body().blocks());
        let variable = blocks.find(|block| {
            block.is("variable") && block.label(0).is_some_and(|l| l.text() == name)
        })?;
        // With a boolean default, a variable of type string is read as a boolean.
        let default = variable.body().attribute("default").map(|default| default.value().kind());
        let declared = variable
            .body()
            .attribute("type")
            .filter(|_| !matches!(default, Some(ExprKind::Bool(_))));
        Some(declared.map_or(Slot::Any, |declared| slot_of(declared.value())))
    }
}

fn slot_of(constraint: Expr<'_>) -> Slot {
    let call = constraint.as_call();
    let element = || call.and_then(|call| call.arguments().next()).map_or(Slot::Any, slot_of);
    match constraint.as_variable().or(call.map(|call| call.function())) {
        Some("string") => Slot::Text,
        Some("number") => Slot::Number,
        Some("bool") => Slot::Bool,
        Some("list" | "set") => element().list(),
        Some("map") => element().map(),
        _ => Slot::Any,
    }
}
