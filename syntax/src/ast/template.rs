//! Typed views of string templates and their parts.

use super::expression::{Expr, loop_header};
use super::structure::Name;
use crate::node::Node;
use crate::span::Span;
use crate::tree::{Kind, TemplateStyle};

view!(
    /// A string with interpolations or directives, or the body of a directive.
    Template, Kind::Template(_)
);

#[derive(Clone, Copy, Debug)]
pub enum TemplatePart<'a> {
    /// Literal text, with escapes, `~` markers and `<<-` indentation already resolved.
    Text {
        text: &'a str,
        span: Span,
    },
    /// `${value}`. The span includes the delimiters.
    Interpolation {
        value: Expr<'a>,
        span: Span,
    },
    If {
        condition: Expr<'a>,
        then: Template<'a>,
        otherwise: Option<Template<'a>>,
    },
    For {
        key_name: Option<Name<'a>>,
        value_name: Name<'a>,
        collection: Expr<'a>,
        body: Template<'a>,
    },
}

impl<'a> Template<'a> {
    pub fn expr(self) -> Expr<'a> {
        Expr(self.0)
    }

    pub fn parts(self) -> impl Iterator<Item = TemplatePart<'a>> {
        self.children().map(part)
    }

    /// The `x` of `"${x}"`. Such a template has the value of `x` itself, not converted to a string.
    pub fn sole_interpolation(self) -> Option<Expr<'a>> {
        let only = self.first_child().filter(|first| first.next_sibling().is_none())?;
        let is_body = self.kind() == Kind::Template(TemplateStyle::DirectiveBody);
        (only.kind() == Kind::Interpolation && !is_body).then(|| Expr(only.last_child()))
    }
}

fn part(node: Node<'_>) -> TemplatePart<'_> {
    let span = node.span();
    match node.kind() {
        Kind::Interpolation => TemplatePart::Interpolation { value: Expr(node.last_child()), span },
        Kind::IfDirective => TemplatePart::If {
            condition: Expr(node.child(0)),
            then: Template(node.child(1)),
            otherwise: node.children().nth(2).map(Template),
        },
        Kind::ForDirective => {
            let (key_name, value_name, collection) = loop_header(node);
            TemplatePart::For {
                key_name,
                value_name,
                collection,
                body: Template(node.last_child()),
            }
        }
        _ => TemplatePart::Text { text: node.decoded(), span },
    }
}
