//! The blocks at the top of a file.

use super::bodies::{Statements, argument, statement};
use super::expression::Typed;
use super::merge::Repeats;
use super::names::usual_name;
use super::types::{Layer, Type};
use super::{Scope, Translator};
use crate::layout::{Layout, Slot};
use crate::legacy::tree::{Body, Item, Sequence, Value, ValueKind};
use crate::write::code::Code;
use crate::write::sequence;
use crate::write::strings::quoted;

impl<'a> Translator<'a, '_> {
    pub(super) fn file(&mut self) -> String {
        let body = &self.scope.file.body;
        // `statements` lends each item for one call only, but a scope must borrow it for longer.
        let mut blocks = body.nodes();
        sequence::file(&self.statements(
            body,
            |_| Repeats::Keep,
            |this, _| blocks.next().map(|block| this.top_block(block)).unwrap_or_default(),
        ))
    }

    fn top_block(&mut self, block: &'a Item) -> Statements {
        let (keyword, Some(body)) = (block.name(), block.body()) else {
            return self.unknown_block(block);
        };
        self.obsolete_if(block.has_equals);
        let content = match (keyword, block.labels.len()) {
            ("resource" | "data", 2) => self
                .within(Scope { resource: Some(block), ..self.scope }, |this| {
                    this.resource(block, body)
                }),
            ("provider", 1) => self.provider(block, body),
            ("variable", 1) => self.variable_body(block, body),
            ("module", 1) => self.module_call(block, body),
            ("output", 1) => self.output(body),
            ("locals", 0) => self.statements(
                body,
                |_| Repeats::Merge,
                |this, local| {
                    this.obsolete_if(!local.has_equals);
                    argument(
                        &this.renamed_here("local", local.name()),
                        this.value(&local.value, &Slot::Any),
                    )
                },
            ),
            ("terraform", 0) => self.within(self.scope.literal(), |this| this.settings(body)),
            _ => return self.unknown_block(block),
        };
        statement(sequence::block(&self.header(block), &content))
    }

    fn unknown_block(&mut self, block: &Item) -> Statements {
        self.todo(format!(
            "Terraform has no `{}` block of this form today. Replace or delete it.",
            block.name()
        ));
        self.commented_out(block)
    }

    /// The keyword and labels, with a name that is valid today.
    fn header(&mut self, block: &Item) -> String {
        let keyword = block.name();
        let (kind, name) = match (block.label(0), block.label(1)) {
            (Some(kind), Some(name)) => (Some(kind), name),
            (Some(name), None) => (None, name),
            _ => return keyword.into(),
        };
        let prefix = match (keyword, kind) {
            ("data", Some(kind)) => format!("data.{kind}"),
            (_, Some(kind)) => kind.into(),
            ("variable", _) => "var".into(),
            _ => keyword.into(),
        };
        let new = self.renamed_here(&prefix, name);
        if new != name {
            self.obsolete();
            let advice = match keyword {
                // `moved` cannot name the old address, as it does not parse.
                "resource" | "module" => format!(
                    "Before the next plan, run this command with Terraform 0.11. In a child \
                     module, put the module's address in front of both addresses. `terraform \
                     state mv {prefix}.{name} {prefix}.{new}`"
                ),
                "variable" => {
                    format!(
                        "Use the new name in `-var` options, in place of `TF_VAR_{name}`, and in \
                         callers outside the upgraded folders."
                    )
                }
                "output" => {
                    "Use the new name wherever `terraform_remote_state` or a caller outside the \
                     upgraded folders reads the output."
                        .into()
                }
                _ => String::new(),
            };
            if !advice.is_empty() {
                self.todo(format!(
                    "The name `{name}` is no longer allowed, so it was changed to `{new}`. \
                     {advice}"
                ));
            }
        }
        let labels: Vec<_> = kind.into_iter().chain([&*new]).map(quoted).collect();
        format!("{keyword} {}", labels.join(" "))
    }

    fn resource(&mut self, block: &'a Item, body: &Body) -> Sequence<String> {
        let layout = self.layout_of(block).unwrap_or_default();
        let is_remote_state = block.label(0) == Some("terraform_remote_state");
        self.provider_body(body, &layout, |this, item| match item.name() {
            "count" => Some(argument("count", this.count(&item.value))),
            "depends_on" => Some(this.depends_on(&item.value)),
            "provider" => {
                Some(statement(format!("provider = {}", provider_reference(item.value.as_str()?))))
            }
            "lifecycle" => this.lifecycle(item, &layout, body),
            "connection" => this.connection(item, None),
            "provisioner" => this.provisioner(item, body),
            "environment" if is_remote_state => {
                Some(argument("workspace", this.value(&item.value, &Slot::Text)))
            }
            _ => None,
        })
    }

    pub(super) fn count(&mut self, value: &Value) -> Typed {
        let count = match &value.kind {
            ValueKind::String(text) => self.string(text, &Slot::Number),
            _ => self.value(value, &Slot::Any),
        };
        self.as_parsed_number(count)
    }

    fn provider(&mut self, block: &Item, body: &Body) -> Sequence<String> {
        let layout = self.layout_of(block).unwrap_or_default();
        self.provider_body(body, &layout, |this, item| match item.name() {
            "alias" => Some(argument(
                "alias",
                Typed::string(&usual_name("provider", item.value.as_str()?)),
            )),
            "version" => {
                let version = this.value(&item.value, &Slot::Text);
                Some(argument("version", this.as_string(version)))
            }
            _ => None,
        })
    }

    fn output(&mut self, body: &Body) -> Sequence<String> {
        self.statements(
            body,
            |_| Repeats::Merge,
            |this, item| match item.name() {
                "value" => {
                    this.obsolete_if(!item.has_equals);
                    let mut statements = argument("value", this.output_value(&item.value));
                    // Since 0.15 a root module's sensitive output needs `sensitive = true`, or the
                    // plan fails.
                    let is_root = this.is_root();
                    if this.notes.is_sensitive && is_root && body.get("sensitive").is_none() {
                        statements.extend(statement("sensitive = true".into()));
                    }
                    statements
                }
                "depends_on" => this.depends_on(&item.value),
                name => {
                    let slot = if name == "sensitive" { Slot::Bool } else { Slot::Document };
                    argument(
                        name,
                        this.within(this.scope.literal(), |this| this.value(&item.value, &slot)),
                    )
                }
            },
        )
    }

    /// Callers could index what an output gave them, so a set becomes a list.
    pub(super) fn output_value(&mut self, value: &Value) -> Typed {
        // In 0.11 a literal `true` in an output reached a calling module as "1", but the user as
        // `true`.
        let is_root = self.is_root();
        let scope = Scope { inspects_paths: true, shows_literals: is_root, ..self.scope };
        let value = self.within(scope, |this| this.value(value, &Slot::Data));
        if value.ty.outer() != Some(Layer::Set) {
            return value;
        }
        let ty = Type {
            is_filled: value.ty.is_filled,
            ..value.ty.element(Layer::List).inside(Layer::List)
        };
        Typed::new(Code::call("tolist", [value.code]), ty)
    }

    fn settings(&mut self, body: &Body) -> Sequence<String> {
        let repeats =
            |item: &Item| if item.name() == "backend" { Repeats::Keep } else { Repeats::Merge };
        self.statements(body, repeats, |this, item| match (item.label(0), item.body()) {
            (Some(kind), Some(backend)) => {
                let layout = Layout::of([("workspaces", Slot::Blocks(Default::default()))]);
                let content = this.provider_body(backend, &layout, |_, _| None);
                statement(sequence::block(&format!("backend {}", quoted(kind)), &content))
            }
            _ => argument(item.name(), this.value(&item.value, &Slot::Text)),
        })
    }
}

/// `aws` or `aws.west`, without quotes.
pub(super) fn provider_reference(text: &str) -> String {
    let names: Vec<_> = text.splitn(2, '.').map(|name| usual_name("provider", name)).collect();
    names.join(".")
}
