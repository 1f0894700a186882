//! What can be said of an object that is in the state, given that its provider may replace it.

use tfhint_config::{Declaration, Segment, StaticPath};
use tfhint_providers::Block;
use tfhint_values::{Type, Value};

use super::state::Object;
use crate::walk::approximate::unknown_to_us;

/// The one argument of `terraform_data` whose change replaces it.
const TRIGGERS: &str = "triggers_replace";
static NULL: Value = Value::NULL;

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
        if self.resource.lifecycle.attribute("replace_triggered_by").is_some()
            || !self.configured.is_known()
        {
            return true;
        }
        let counts = |name: &str| ignored(self.resource, name) != Ignored::Whole;
        if self.is_built_in() {
            return counts(TRIGGERS) && !self.object.has_exactly(TRIGGERS, self.triggers());
        }
        let differs = |name: &str, value: &Value| {
            self.object.has(name, value) != Some(true) || self.object.has_other_keys(name, value)
        };
        self.configured
            .entries()
            .any(|(name, value)| !value.is_null() && counts(name) && differs(name, value))
    }

    fn is_built_in(&self) -> bool {
        self.resource.block.label(0).is_some_and(|label| label.text() == "terraform_data")
    }

    fn triggers(&self) -> &Value {
        self.configured.get(TRIGGERS).unwrap_or(&NULL)
    }

    /// Whether the state has a value for an argument that is not set now. That may also be the
    /// provider's default.
    fn lost_argument(&self, name: &str) -> bool {
        self.configured.get(name).is_none_or(Value::is_null)
            && ignored(self.resource, name) != Ignored::Whole
            && self.object.holds_something(name)
    }

    /// The arguments as they are planned. Under `ignore_changes`, an object that stays keeps what
    /// the state has, and one that is replaced takes what is configured.
    pub(super) fn planned_arguments(&self, schema: &Block) -> Value {
        let is_built_in = self.is_built_in();
        let Some(types) = schema.ty().as_object() else { return self.configured.clone() };
        if self.resource.lifecycle.attribute("ignore_changes").is_none() {
            return self.configured.clone();
        }
        let attributes = schema.attributes.iter().filter(|(_, attribute)| !attribute.computed);
        let mut optional = attributes.map(|(name, _)| name).chain(schema.blocks.keys());
        let is_doubtful = match is_built_in {
            // A change of type alone would not show in a state without types.
            true => !self.object.has_types && !self.triggers().elements().is_empty(),
            false => optional.any(|name| self.lost_argument(name)),
        };
        let stays = !is_doubtful && !self.may_be_replaced();
        let is_stored = |name: &str, value: &Value| match is_built_in {
            true => self.object.has_types && self.object.has_exactly(name, value),
            false => {
                self.object.has(name, value) == Some(true)
                    && !self.object.has_other_keys(name, value)
            }
        };
        let planned = |name: &str, ty: &Type| {
            let value = self.configured.get(name);
            let stored = match ignored(self.resource, name) {
                Ignored::Nothing => return value.cloned(),
                _ if value.is_some_and(|value| is_stored(name, value)) => value.cloned(),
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
}

/// The arguments of an object that is imported. Under `ignore_changes` it keeps what it really has,
/// which only its provider can read.
pub(super) fn imported_arguments(resource: &Declaration<'_>, configured: &Value) -> Value {
    Value::object(configured.entries().map(|(name, value)| {
        let planned = match ignored(resource, name) {
            Ignored::Nothing => value.clone(),
            _ => unknown_to_us(&Type::DYNAMIC).marked(value.deep_marks()),
        };
        (name.clone(), planned)
    }))
}

/// An import of `terraform_data` sets none of its arguments.
pub(super) fn imported_terraform_data() -> Object {
    let unset = ["input", TRIGGERS].map(|name| (name.to_owned(), serde_json::Value::Null));
    Object {
        attributes: unset.into_iter().collect(),
        sensitive: Vec::new(),
        is_tainted: false,
        has_types: true,
    }
}

fn ignored(resource: &Declaration<'_>, name: &str) -> Ignored {
    let Some(list) = resource.lifecycle.value("ignore_changes") else {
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
