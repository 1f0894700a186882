//! Completes what a declaration sets with the parts that Terraform itself defines.

use tfhint_config::language::{Address, Meaning, first_non_constant};
use tfhint_config::{Content, Declaration};
use tfhint_syntax::Attribute;
use tfhint_values::Value;

use super::{Pass, Walk};
use crate::configured::{Configured, Part};
use crate::eval::constants::constant;
use crate::inspection::Interest;

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn interest(&self, declaration: &Declaration<'a>) -> Interest {
        self.project
            .inspector()
            .map(|inspector| inspector.interest(declaration))
            .unwrap_or_default()
    }

    /// `body` is what a resource gives to its provider.
    pub(crate) fn whole_declaration(
        &mut self,
        declaration: &Declaration<'a>,
        body: Option<Configured<'a>>,
    ) -> Configured<'a> {
        let mut whole = body.unwrap_or_else(|| Configured::empty(declaration.location()));
        let is_resource = matches!(declaration.address, Some(Address::Resource { .. }));
        let mut own = declaration.content.clone();
        own.attributes.retain(|found| {
            !is_resource || declaration.spec.argument(found.name().text()).is_some()
        });
        own.blocks.retain(|found| declaration.spec.block(found.keyword().text()).is_some());
        // The walk has reported what is wrong with these expressions, or will.
        let earlier = self.findings.0.len();
        self.add_parts(&own, &mut whole);
        if let Some(block) = declaration.block.body().blocks().find(|block| block.is("lifecycle")) {
            let mut lifecycle = Configured::empty(block.into());
            self.add_parts(&declaration.lifecycle, &mut lifecycle);
            whole.parts.push(("lifecycle", Part::Blocks { each: vec![lifecycle], unknown: None }));
        }
        self.findings.0.truncate(earlier);
        whole
    }

    fn add_parts(&mut self, content: &Content<'a>, whole: &mut Configured<'a>) {
        for &attribute in &content.attributes {
            if whole.part(attribute.name().text()).is_none() {
                let value = self.meta_value(attribute);
                whole.parts.push((attribute.name().text(), Part::Argument(attribute, value)));
            }
        }
        for &block in &content.blocks {
            let (name, mut inner) = (block.keyword().text(), Configured::empty(block.into()));
            let arguments = Content::new(block.body().attributes().collect(), Vec::new());
            self.add_parts(&arguments, &mut inner);
            match whole.parts.iter_mut().find(|(own, _)| *own == name) {
                Some((_, Part::Blocks { each, .. })) => each.push(inner),
                Some(_) => {}
                None => whole.parts.push((name, Part::Blocks { each: vec![inner], unknown: None })),
            }
        }
    }

    /// What is no value, such as a type or a list of references, is given as its text.
    fn meta_value(&mut self, attribute: Attribute<'a>) -> Value {
        let expr = attribute.value();
        let is_nested = self
            .frame
            .owner
            .is_none_or(|owner| !self.module[owner].content.attributes.contains(&attribute));
        match self.module.argument_at(attribute).map_or(Meaning::Words, |found| found.meaning) {
            // A condition or a provisioner may read the resource itself, which is not finished.
            Meaning::Expression if is_nested && first_non_constant(expr).is_some() => {
                Value::DYNAMIC
            }
            Meaning::Expression | Meaning::Repetition => {
                P::earlier_value(self, expr).unwrap_or_else(|| self.evaluate(expr))
            }
            Meaning::Setting
            | Meaning::Text
            | Meaning::Flag
            | Meaning::Constant
            | Meaning::FlagOrExpression => constant(expr, &mut self.findings),
            _ => match expr.as_tuple() {
                Some(items) => {
                    Value::tuple(items.map(|item| item.as_string().unwrap_or(item.source()).into()))
                }
                None => expr.as_string().unwrap_or(expr.source()).into(),
            },
        }
    }
}
