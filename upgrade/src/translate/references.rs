//! References, which 0.11 read as flat dotted keys.

use std::rc::Rc;

use tfhint_syntax::is_identifier;

use super::expression::Typed;
use super::names::usual_name;
use super::types::{Core, Layer, May, Old, Type};
use super::{Declared, Scope, Translator, address_of, guess};
use crate::layout::{Blocks, Layout, Nesting, Slot};
use crate::legacy::interpolation::{Expr, ExprKind};
use crate::legacy::tree::Value;
use crate::write::code::Code;
use crate::write::strings;

/// The attributes of a remote state that are not outputs.
const REMOTE_STATE_ARGUMENTS: [&str; 5] = ["backend", "config", "defaults", "outputs", "workspace"];

/// A resource, split from the rest of a reference.
struct Resource<'n> {
    /// `aws_vpc` or `data.aws_vpc`.
    prefix: String,
    name: &'n str,
    steps: &'n [&'n str],
}

impl<'n> Resource<'n> {
    fn of(segments: &'n [&'n str]) -> Option<Self> {
        match segments {
            ["data", kind, name, steps @ ..] => {
                Some(Self { prefix: format!("data.{kind}"), name, steps })
            }
            [kind, name, steps @ ..] => Some(Self { prefix: (*kind).into(), name, steps }),
            _ => None,
        }
    }

    fn address(&self) -> String {
        format!("{}.{}", self.prefix, self.name)
    }
}

impl<'a> Translator<'a, '_> {
    /// `name`, or `name[key]`.
    pub(super) fn reference(&mut self, name: &str, key: Option<&Expr>) -> Typed {
        let segments: Vec<&str> = name.split('.').collect();
        let module = self.scope.module;
        let named = |this: &Self, prefix, name| {
            Code::closed(format!("{prefix}.{}", this.renamed_here(prefix, name)))
        };
        let value = match segments[..] {
            ["var", name, ref steps @ ..] => {
                let variable = Typed::new(named(self, "var", name), self.variable(module, name));
                steps.iter().fold(variable, untyped_step)
            }
            ["local", name, ref steps @ ..] => steps
                .iter()
                .fold(Typed::new(named(self, "local", name), self.local(name)), untyped_step),
            ["module", call, output, ref steps @ ..] => {
                let (output, ty) = self.module_output(call, output);
                let code = named(self, "module", call).step(&format!(".{output}"));
                steps.iter().fold(Typed::new(code, ty), untyped_step)
            }
            ["count", "index"] => self.count_index(),
            ["path", place] => {
                let is_relative_now = self.scope.inspects_paths && place != "cwd";
                let path = Code::closed(name);
                Typed::new(
                    if is_relative_now { Code::call("abspath", [path]) } else { path },
                    filled_string(),
                )
            }
            ["terraform", "env" | "workspace"] => {
                Typed::new(Code::closed("terraform.workspace"), filled_string())
            }
            ["self", ref steps @ ..] => {
                let layout = self.scope.resource.and_then(|resource| self.layout_of(resource));
                self.attribute(Code::closed("self"), layout, steps)
            }
            _ => match Resource::of(&segments) {
                Some(resource) => return self.resource_reference(&resource, name, key),
                None => Typed::new(Code::closed(name), Type::unknown()),
            },
        };
        self.indexed(value, key)
    }

    fn indexed(&mut self, base: Typed, key: Option<&Expr>) -> Typed {
        let Some(key) = key else { return base };
        let key = self.expression(key, &Slot::Any);
        if base.ty.is_list() || base.ty.is_opaque() && key.ty.old == Old::Integer {
            let (list, position) = (self.as_ordered(base), self.as_number(key, Old::Integer));
            return Typed::new(list.code.index(position.code), list.ty.element(Layer::List));
        }
        self.entry(base, key)
    }

    fn local(&mut self, name: &str) -> Type {
        let address = format!("local.{name}");
        let Some(&local) = self.declarations(self.scope.module, &address).last() else {
            return Type::unknown();
        };
        self.remembered((local.module, address), |this| {
            this.peek(local.scope(), |this| this.value(&local.item.value, &Slot::Any).ty)
        })
    }

    fn module_output(&mut self, call: &str, output: &str) -> (String, Type) {
        let callee = self.module().callees.get(call).copied();
        let address = format!("output.{output}");
        let blocks = callee.map_or(&[][..], |callee| self.declarations(callee, &address));
        let Some((declared, value)) = last_setting(blocks, "value") else {
            return (usual_name("output", output).into(), guess::attribute_type(output));
        };
        let ty = self.remembered((declared.module, address), |this| {
            let mut ty = this.peek(declared.scope(), |this| this.output_value(value).ty);
            // The called module is written without regard to this use, so make no demands on it.
            ty.facts.origins.clear();
            ty
        });
        (self.renamed(declared.module, "output", output).into(), ty)
    }

    fn count_index(&mut self) -> Typed {
        let address = self.scope.resource.map(address_of);
        if address.is_some_and(|address| self.count_of(&address).is_none()) {
            self.obsolete();
            return Typed::integer(0);
        }
        Typed::new(Code::closed("count.index"), Type::natural())
    }

    fn count_of(&self, address: &str) -> Option<(Declared<'a>, &'a Value)> {
        last_setting(self.declarations(self.scope.module, address), "count")
    }

    /// Whether `name` at `index` is the instance that the current provisioner belongs to.
    pub(super) fn is_own_instance(&self, name: &str, index: &Expr) -> bool {
        let own = self.scope.resource.filter(|_| self.scope.in_provisioner);
        own.is_some_and(|own| name.starts_with(&format!("{}.*.", address_of(own))))
            && matches!(&index.kind, ExprKind::Reference(index) if index == "count.index")
    }

    fn resource_reference(
        &mut self,
        resource: &Resource<'_>,
        whole: &str,
        key: Option<&Expr>,
    ) -> Typed {
        let address = resource.address();
        let declared = self.declarations(self.scope.module, &address).first();
        let layout = declared.and_then(|declared| self.layout_of(declared.item));
        let in_json =
            self.module().json_resource(&address).map(|body| body.attribute("count").is_some());
        let has_count = self.count_of(&address).is_some() || in_json == Some(true);
        let is_own = self.scope.resource.is_some_and(|own| address_of(own) == address);
        let name = self.renamed_here(&resource.prefix, resource.name);
        let base = Code::closed(format!("{}.{name}", resource.prefix));

        let (selector, steps) = match resource.steps {
            ["count"] => return self.instance_count(&address, base, has_count, is_own),
            [first, steps @ ..] if *first == "*" || is_index(first) => (Some(*first), steps),
            steps => (None, steps),
        };
        let (written, steps) = (steps.len(), with_outputs(&resource.prefix, steps));
        self.obsolete_if(steps.len() > written);
        let instance = match (selector, key) {
            (Some("*"), Some(key)) if self.is_own_instance(whole, key) => {
                return self.attribute(Code::closed("self"), layout, &steps);
            }
            (Some("*"), Some(key)) if has_count => {
                let key = self.expression(key, &Slot::Any);
                let instance = base.index(self.as_number(key, Old::Integer).code);
                return self.attribute(instance, layout, &steps);
            }
            (Some("*"), _) => {
                let each = self.attribute(Code::closed("item"), layout, &steps);
                let all = match each.code.text.strip_prefix("item") {
                    Some(steps) => Code::splat(format!("{}[*]{steps}", base.text)),
                    None => {
                        Code::closed(format!("[for item in {}[*] : {}]", base.text, each.code.text))
                    }
                };
                return self.indexed(Typed::new(all, each.ty.inside(Layer::List)), key);
            }
            (None, _) if is_own && self.scope.in_provisioner => Code::closed("self"),
            (Some(index), _) if has_count || declared.is_none() && in_json.is_none() => {
                base.step(&format!("[{index}]"))
            }
            (None, _) if has_count => {
                self.obsolete();
                base.step("[0]")
            }
            _ => {
                self.obsolete_if(selector.is_some());
                base
            }
        };
        let value = self.attribute(instance, layout, &steps);
        self.indexed(value, key)
    }

    fn instance_count(
        &mut self,
        address: &str,
        resource: Code,
        has_count: bool,
        is_own: bool,
    ) -> Typed {
        self.obsolete();
        match self.count_of(address) {
            _ if !has_count => Typed::integer(1),
            // A resource cannot refer to itself, so its count is computed again.
            Some((declared, count)) if is_own => {
                let scope = Scope { resource: None, ..declared.scope() };
                let count = self.within(scope, |this| this.count(count));
                Typed { ty: Type { old: Old::Integer, ..count.ty }, ..count }
            }
            _ => Typed::new(Code::call("length", [resource]), Type::natural()),
        }
    }

    /// Follows `steps` from one instance of a resource.
    fn attribute(&mut self, mut code: Code, layout: Option<Rc<Layout>>, steps: &[&str]) -> Typed {
        let field = steps.first().and_then(|name| layout.as_ref()?.fields.get(*name));
        self.notes.is_sensitive |= field.is_some_and(|field| field.is_sensitive);
        let mut slot = field.map(|field| field.slot.clone());
        let mut object: Option<Rc<Blocks>> = None;
        let mut splats = 0;
        for (position, step) in steps.iter().enumerate() {
            let is_position = is_index(step) || *step == "*";
            splats += usize::from(*step == "*");
            let bracketed = format!("[{step}]");
            match (if position == 0 { None } else { slot.take() }, is_position) {
                (Some(Slot::Map(element)), _) if element.is_primitive() => {
                    code = code.step(&attribute_step(&steps[position..].join(".")));
                    slot = Some(*element);
                    break;
                }
                (Some(Slot::Map(element)), _) => {
                    (code, slot) = (code.step(&attribute_step(step)), Some(*element))
                }
                (Some(Slot::List(element)), true) => {
                    (code, slot) = (code.step(&bracketed), Some(*element))
                }
                (Some(Slot::Set(element)), true) => {
                    let set = Typed::new(code, Type::unknown().inside(Layer::Set));
                    (code, slot) = (self.as_ordered(set).code.step(&bracketed), Some(*element));
                }
                (Some(Slot::Blocks(blocks)), _) => {
                    // 0.11 could take a position in a set of blocks only if there was one block.
                    let position = if is_position { &bracketed } else { "[0]" };
                    code = match blocks.nesting {
                        Nesting::Single => code,
                        Nesting::List => code.step(position),
                        Nesting::Set => Code::call("tolist", [code]).step(position),
                    };
                    if is_position {
                        object = Some(blocks);
                    } else {
                        (code, slot) =
                            (code.step(&attribute_step(step)), blocks.layout.slot(step).cloned());
                    }
                }
                (_, true) => code = code.step(&bracketed),
                (_, false) => {
                    code = code.step(&attribute_step(step));
                    slot = slot.or_else(|| object.take()?.layout.slot(step).cloned());
                }
            }
        }
        let name = steps.last().copied().unwrap_or_default();
        let mut ty = slot.map_or_else(|| guess::attribute_type(name), |slot| type_of(&slot));
        if matches!(name, "id" | "arn") {
            ty.facts.may = ty.facts.may.without(May::EMPTY);
        }
        if splats == 0 {
            return Typed::new(code, ty);
        }
        Typed::new(Code::splat(code.text), (0..splats).fold(ty, |ty, _| ty.inside(Layer::List)))
    }
}

/// The value of an argument in the last of these blocks that sets it.
pub(super) fn last_setting<'a>(
    blocks: &[Declared<'a>],
    name: &str,
) -> Option<(Declared<'a>, &'a Value)> {
    blocks.iter().rev().find_map(|block| Some((*block, block.item.body()?.get(name)?)))
}

fn with_outputs<'n>(prefix: &str, steps: &[&'n str]) -> Vec<&'n str> {
    let is_output = prefix == "data.terraform_remote_state"
        && steps.first().is_some_and(|name| !REMOTE_STATE_ARGUMENTS.contains(name));
    is_output.then_some("outputs").into_iter().chain(steps.iter().copied()).collect()
}

pub(super) fn is_index(step: &str) -> bool {
    !step.is_empty() && step.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn attribute_step(name: &str) -> String {
    if is_identifier(name) { format!(".{name}") } else { format!("[{}]", strings::quoted(name)) }
}

fn untyped_step(value: Typed, step: &&str) -> Typed {
    if is_index(step) {
        return Typed::new(value.code.step(&format!("[{step}]")), value.ty.element(Layer::List));
    }
    Typed::new(value.code.step(&attribute_step(step)), value.ty.element(Layer::Map))
}

fn filled_string() -> Type {
    Type::new(Core::Primitive, May::STRING | May::NON_FLAG | May::NON_BOOL)
}

fn type_of(slot: &Slot) -> Type {
    match slot {
        Slot::Any | Slot::Data => Type::unknown(),
        Slot::Text | Slot::Document => Type::string(),
        Slot::Number => Type::number(Old::String, May::NOTHING),
        Slot::Bool => Type::bool().stored(),
        Slot::List(element) => type_of(element).inside(Layer::List),
        Slot::Set(element) => type_of(element).inside(Layer::Set),
        Slot::Map(element) => type_of(element).inside(Layer::Map),
        Slot::Blocks(blocks) => {
            let object = Type { core: Core::Mixed, ..Type::unknown() }.inside(Layer::Map);
            match blocks.nesting {
                Nesting::Single => object,
                Nesting::List => object.inside(Layer::List),
                Nesting::Set => object.inside(Layer::Set),
            }
        }
    }
}
