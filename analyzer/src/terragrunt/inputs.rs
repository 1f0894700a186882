//! `inputs`, with the place where each one is written.

use std::collections::BTreeMap;

use tfhint_config::names::TYPE_MISMATCH;
use tfhint_config::terragrunt::Input;
use tfhint_config::usage::span_of;
use tfhint_config::{Location, with_stack};
use tfhint_syntax::{Expr, ExprKind, ObjectItem};
use tfhint_values::{Value, ValueKind, functions};

use super::configuration::Strategy;
use super::merge::deeply_merged;
use super::scope::FileScope;
use crate::eval::scope::{Constant, ScopeFiles};
use crate::walk::approximate::UNKNOWN_TO_US;

/// Values for variables, by name.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub(super) known: BTreeMap<String, Input>,
    /// Whether there may be others.
    pub(super) is_open: bool,
}

impl Settings {
    fn unknown() -> Self {
        Self { is_open: true, ..Self::default() }
    }

    pub(super) fn value(&self) -> Value {
        let set = self.known.iter().filter(|(_, input)| !input.is_absent);
        let all = set.map(|(name, input)| (&**name, input.value.clone()));
        if self.is_open || self.known.is_empty() {
            UNKNOWN_TO_US.clone()
        } else {
            Value::object(all)
        }
    }

    /// Sets what `later` sets. If that is open, it may replace any of the present values.
    pub(super) fn overlay(&mut self, later: Self, strategy: Strategy) {
        let may_extend = self.is_open && strategy == Strategy::Deep;
        if later.is_open {
            self.known.values_mut().for_each(forget_value);
        }
        for (name, mut input) in later.known {
            match self.known.remove(&name) {
                Some(earlier) => {
                    if input.is_absent {
                        (input.value, input.at) = (earlier.value, earlier.at);
                        input.is_absent = earlier.is_absent;
                    } else if strategy == Strategy::Deep {
                        input.value = deeply_merged(&earlier.value, &input.value);
                    }
                    input.keys.extend(earlier.keys);
                    input.is_computed |= earlier.is_computed;
                }
                None if input.is_absent && self.is_open => forget_value(&mut input),
                None if may_extend => input.value = deeply_merged(&UNKNOWN_TO_US, &input.value),
                None => {}
            }
            self.known.insert(name, input);
        }
        self.is_open |= later.is_open;
    }
}

impl<'a> FileScope<'_, '_, 'a> {
    /// `value` is that of `expr`. If it is unknown, some of its parts may still be known.
    pub(super) fn inputs(&mut self, expr: Expr<'a>, value: &Value) -> Settings {
        if value.is_known() && !value.is_null() && !value.ty().is_mapping() {
            self.reading
                .findings
                .error(TYPE_MISMATCH, expr, "`inputs` needs a map or an object")
                .detail(format!("The given value is {}.", value.ty().with_article()));
            return Settings::unknown();
        }
        let mut settings = self.parts(expr);
        if value.is_known() {
            // A key of a branch that is not taken still names a variable.
            for input in settings.known.values_mut() {
                (input.value, input.is_absent) = (Value::NULL, true);
            }
            for (name, own) in value.entries() {
                let input = settings.known.entry(name.to_string());
                let input = input.or_insert_with(|| computed(own, expr));
                (input.value, input.is_absent) = (own.clone().marked(value.marks()), false);
            }
            settings.is_open = false;
        }
        settings.known.values_mut().for_each(|input| input.value = as_plain_data(&input.value));
        settings
    }

    fn parts(&mut self, expr: Expr<'a>) -> Settings {
        with_stack(|| self.split(expr))
    }

    fn split(&mut self, expr: Expr<'a>) -> Settings {
        let mut all = Settings::default();
        match self.sole_definition(expr).unwrap_or(expr).unwrapped().kind() {
            ExprKind::Object(items) => {
                items.for_each(|item| all.overlay(self.item(item), Strategy::Shallow));
            }
            ExprKind::Call(call) if call.function() == "merge" && !call.expands() => {
                call.arguments().for_each(|part| all.overlay(self.parts(part), Strategy::Shallow));
            }
            ExprKind::Conditional { then, otherwise, .. } => {
                all = self.parts(then);
                all.overlay(self.parts(otherwise), Strategy::Shallow);
                all.known.values_mut().for_each(forget_value);
            }
            _ => {
                let value = self.quiet_value(expr);
                let entry = |own: &Value| computed(&own.clone().marked(value.marks()), expr);
                all.known =
                    value.entries().map(|(name, own)| (name.to_string(), entry(own))).collect();
                all.is_open = !value.is_known();
            }
        }
        all
    }

    fn item(&mut self, item: ObjectItem<'a>) -> Settings {
        let mut input = computed(&self.quiet_value(item.value()), item.value());
        let name = match item.key_text() {
            Some(name) => {
                let key = Location::new(self.file, span_of((name, *item.key())));
                (input.keys, input.is_computed) = (vec![key], false);
                Some(name.to_owned())
            }
            None => self.quiet_value(item.key()).as_str().map(String::from),
        };
        name.map_or_else(Settings::unknown, |name| Settings {
            known: [(name, input)].into(),
            is_open: false,
        })
    }

    /// The definition of a local value of the unit's own file that is used nowhere else.
    fn sole_definition(&self, expr: Expr<'a>) -> Option<Expr<'a>> {
        let definition = self.definition(expr).filter(|_| self.reading.open.len() == 1)?;
        let all = self.file.root().subtree().filter_map(Expr::cast);
        let roots = all.filter(|root| root.as_variable() == Some("local"));
        let name = definition.name().text();
        let names = roots.map(|root| tfhint_config::usage::key_of(root.postfix()?));
        let uses = names.filter(|key| key.is_none_or(|(own, _)| own == name));
        // A local value in a cycle is used twice, so this cannot go on for ever.
        (uses.count() == 1).then(|| definition.value())
    }
}

pub(super) fn computed(value: &Value, at: Expr<'_>) -> Input {
    Input {
        value: value.clone(),
        at: at.into(),
        keys: Vec::new(),
        is_computed: true,
        is_absent: false,
    }
}

fn forget_value(input: &mut Input) {
    (input.value, input.is_absent) = (UNKNOWN_TO_US.clone(), false);
}

/// The value after a trip through JSON, which Terragrunt gives to all that it passes on.
pub(super) fn as_plain_data(value: &Value) -> Value {
    let plain = match value.kind() {
        ValueKind::Null => Value::NULL,
        ValueKind::Unknown if !value.ty().is_primitive() => UNKNOWN_TO_US.clone(),
        ValueKind::Sequence(_) if value.known_length().is_none() => UNKNOWN_TO_US.clone(),
        ValueKind::Sequence(elements) => Value::tuple(elements.iter().map(as_plain_data)),
        ValueKind::Mapping(keys, values) => {
            Value::object(keys.iter().cloned().zip(values.iter().map(as_plain_data)))
        }
        _ => return value.clone(),
    };
    plain.marked(value.marks())
}

pub(crate) fn as_json(value: &Value) -> Option<Value> {
    functions::named("jsonencode")?.call(std::slice::from_ref(value), &ScopeFiles(&Constant)).ok()
}
