//! The evaluation of single arguments.

use tfhint_syntax::{Attribute, Expr};
use tfhint_values::{Type, Value};

use super::{Pass, Traced, Walk};

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn argument(&mut self, attribute: Attribute<'a>) -> Value {
        self.resolve(attribute);
        self.evaluate(attribute.value())
    }

    pub(crate) fn resolve(&mut self, attribute: Attribute<'a>) {
        if !self.infers() {
            self.resolved.insert(attribute);
        }
    }

    /// In a plan, adds the values involved and their origin to the finding just made.
    pub(crate) fn explain_last(&mut self, expr: Expr<'a>, traced: Traced) {
        if let Some(mut finding) = self.findings.0.pop() {
            P::explain(self, &mut finding, expr, traced);
            self.findings.add(finding);
        }
    }

    /// `None` after reporting that the value does not fit.
    pub(crate) fn typed_argument(&mut self, attribute: Attribute<'a>, ty: &Type) -> Option<Value> {
        let value = self.argument(attribute);
        self.converted(attribute, &value, ty)
    }

    /// As [`Walk::typed_argument`], for an argument that has been evaluated.
    pub(crate) fn converted(
        &mut self,
        attribute: Attribute<'a>,
        value: &Value,
        ty: &Type,
    ) -> Option<Value> {
        let converted = value.convert(ty);
        if self.infers() && !ty.is_dynamic() {
            P::expect(self, attribute.value(), ty);
        }
        if let Err(error) = &converted {
            let summary = format!("`{}` needs {}", attribute.name().text(), ty.with_article());
            if self.findings.conversion_error(attribute.value(), error, summary).is_some() {
                self.explain_last(attribute.value(), Traced::Any);
            }
        }
        converted.ok()
    }
}
