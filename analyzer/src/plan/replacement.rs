//! What can be said of an object that is in the state, given that its provider may replace it.

use tfhint_config::{Declaration, Segment, StaticPath};
use tfhint_providers::Block;
use tfhint_values::{Type, Value};

use super::state::Object;
use crate::walk::approximate::unknown_to_us;

/// How much of an argument `ignore_changes` names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ignored {
    Nothing,
    Part,
    Whole,
}

/// An instance of a resource, beside the object that the state has for it.
pub(super) struct Existing<'e, 'a> {
    pub(super) resource: &'e Declaration<'a>,
    pub(super) configured: &'e Value,
    pub(super) object: &'e Object,
}

impl Existing<'_, '_> {
    /// Whether a configured argument differs from the state, or another resource can trigger a
    /// replacement. Only the provider knows which arguments force one.
    pub(super) fn may_be_replaced(&self) -> bool {
        let is_built_in =
            self.resource.block.label(0).is_some_and(|l| l.text() == "terraform_data");
        let mut deciding = self.configured.entries().filter(|(name, value)| match is_built_in {
            true => &***name == "triggers_replace",
            false => !value.is_null(),
        });
        self.resource.lifecycle.attribute("replace_triggered_by").is_some()
            || !self.configured.is_known()
            || deciding.any(|(name, value)| self.differs(name, value))
            || is_built_in && self.lost_argument("triggers_replace")
    }

    fn differs(&self, name: &str, value: &Value) -> bool {
        self.ignored(name) != Ignored::Whole && self.object.has(name, value) != Some(true)
    }

    /// Whether the state has a value for an argument that is not set now. That may also be the
    /// provider's default.
    fn lost_argument(&self, name: &str) -> bool {
        self.configured.get(name).is_none_or(Value::is_null)
            && self.ignored(name) != Ignored::Whole
            && self.object.holds_something(name)
    }

    /// The arguments as they are planned. Under `ignore_changes`, an object that stays keeps what
    /// the state has, and one that is replaced takes what is configured.
    pub(super) fn planned_arguments(&self, schema: &Block, is_built_in: bool) -> Value {
        let Some(types) = schema.ty().as_object() else { return self.configured.clone() };
        if self.resource.lifecycle.attribute("ignore_changes").is_none() {
            return self.configured.clone();
        }
        let attributes = schema.attributes.iter().filter(|(_, attribute)| !attribute.computed);
        let mut optional = attributes.map(|(name, _)| name).chain(schema.blocks.keys());
        let stays = !self.may_be_replaced()
            && (is_built_in || !optional.any(|name| self.lost_argument(name)));
        let planned = |name: &str, ty: &Type| {
            let value = self.configured.get(name);
            let stored = match self.ignored(name) {
                Ignored::Nothing => return value.cloned(),
                _ if value.is_some_and(|value| self.object.has(name, value) == Some(true)) => {
                    value.cloned()
                }
                Ignored::Whole if stays => self.object.attribute(name, ty),
                _ => None,
            };
            // Terraform keeps the marks of the configuration on what it takes from the state.
            let marks = value.map(Value::deep_marks).unwrap_or_default();
            Some(stored.unwrap_or_else(|| unknown_to_us(ty)).marked(marks))
        };
        let is_argument = |name: &str| self.configured.get(name).is_some() || is_built_in;
        let arguments = types.iter().filter(|(name, _)| is_argument(name));
        Value::object(arguments.filter_map(|(name, ty)| Some((name, planned(name, ty)?))))
    }

    fn ignored(&self, name: &str) -> Ignored {
        let Some(list) = self.resource.lifecycle.value("ignore_changes") else {
            return Ignored::Nothing;
        };
        // `ignore_changes = all`
        let Some(entries) = list.as_tuple() else { return Ignored::Whole };
        let paths = entries.filter_map(StaticPath::of_maybe_quoted);
        match paths.filter(|path| path.0[0] == Segment::Name(name)).map(|path| path.0.len()).min() {
            None => Ignored::Nothing,
            Some(1) => Ignored::Whole,
            Some(_) => Ignored::Part,
        }
    }
}
