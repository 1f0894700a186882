//! Typed views of expressions.

use super::structure::Name;
use super::template::Template;
use crate::node::{Node, Siblings};
use crate::operator::{BinaryOperator, UnaryOperator};
use crate::span::Span;
use crate::tree::{Kind, TemplateStyle};

view!(
    /// Any expression. [`Expr::kind`] takes it apart.
    Expr,
    Kind::Null
        | Kind::Bool(_)
        | Kind::Number
        | Kind::String(_)
        | Kind::Template(_)
        | Kind::Variable
        | Kind::BareKey
        | Kind::Tuple
        | Kind::Object
        | Kind::Call { .. }
        | Kind::GetAttribute
        | Kind::Index { .. }
        | Kind::Splat { .. }
        | Kind::SplatItem
        | Kind::Unary(_)
        | Kind::Binary(_)
        | Kind::Conditional
        | Kind::For { .. }
        | Kind::Parenthesized
        | Kind::Error
);
view!(
    /// `name(arguments)`
    Call, Kind::Call { .. }
);
view!(
    /// `source[*].rest` or `source.*.rest`
    Splat, Kind::Splat { .. }
);
view!(
    /// `key = value` inside braces.
    ObjectItem, Kind::ObjectItem
);

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Null,
    Bool(bool),
    /// The digits as written. Only JSON numbers carry a sign.
    Number(&'a str),
    /// A quoted string or heredoc of plain text, decoded.
    String(&'a str),
    /// A string with interpolations or directives.
    Template(Template<'a>),
    /// A bare name: the root of a reference, or a keyword.
    Variable(&'a str),
    /// A bare name as an object key, where it stands for that string.
    BareKey(&'a str),
    Tuple(Exprs<'a>),
    Object(ObjectItems<'a>),
    Call(Call<'a>),
    GetAttribute {
        base: Expr<'a>,
        name: Name<'a>,
    },
    /// `base[key]`, or with `legacy` the form `base.0`.
    Index {
        base: Expr<'a>,
        key: Expr<'a>,
        legacy: bool,
    },
    Splat(Splat<'a>),
    /// The current item, at the bottom of [`Splat::each`]. Its span is the `[*]` or `.*`.
    SplatItem,
    Unary {
        operator: UnaryOperator,
        operand: Expr<'a>,
    },
    Binary {
        operator: BinaryOperator,
        left: Expr<'a>,
        right: Expr<'a>,
    },
    Conditional {
        condition: Expr<'a>,
        then: Expr<'a>,
        otherwise: Expr<'a>,
    },
    For(For<'a>),
    Parenthesized(Expr<'a>),
    /// Text that did not parse.
    Error,
}

/// The kind of an expression without its parts, which is quicker to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    String,
    Template,
    Object,
    Call,
    Index,
    Splat,
    Binary,
}

impl Form {
    pub const COUNT: usize = Self::Binary as usize + 1;
}

/// `[for key, value in collection : result if condition]`, or its `{ key => result }` form.
#[derive(Clone, Copy, Debug)]
pub struct For<'a> {
    pub key_name: Option<Name<'a>>,
    pub value_name: Name<'a>,
    pub collection: Expr<'a>,
    /// Present when the result is an object.
    pub result_key: Option<Expr<'a>>,
    pub result: Expr<'a>,
    pub condition: Option<Expr<'a>>,
    /// Whether `...` groups the results by key.
    pub groups: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Exprs<'a>(Siblings<'a>);

#[derive(Clone, Copy, Debug)]
pub struct ObjectItems<'a>(Siblings<'a>);

impl<'a> Iterator for Exprs<'a> {
    type Item = Expr<'a>;

    fn next(&mut self) -> Option<Expr<'a>> {
        self.0.next().map(Expr)
    }
}

impl<'a> Iterator for ObjectItems<'a> {
    type Item = ObjectItem<'a>;

    fn next(&mut self) -> Option<ObjectItem<'a>> {
        self.0.next().map(ObjectItem)
    }
}

impl<'a> Expr<'a> {
    // Most callers match one kind, and only inlining lets them skip the others.
    #[inline(always)]
    pub fn kind(self) -> ExprKind<'a> {
        let node = self.0;
        let first = || Expr(node.child(0));
        let last = || Expr(node.last_child());
        match node.kind() {
            Kind::Null => ExprKind::Null,
            Kind::Bool(value) => ExprKind::Bool(value),
            Kind::Number => ExprKind::Number(node.decoded()),
            Kind::String(_) => ExprKind::String(node.decoded()),
            Kind::Template(_) => ExprKind::Template(Template(node)),
            Kind::Variable => ExprKind::Variable(node.decoded()),
            Kind::BareKey => ExprKind::BareKey(node.decoded()),
            Kind::Tuple => ExprKind::Tuple(Exprs(node.children())),
            Kind::Object => ExprKind::Object(ObjectItems(node.children())),
            Kind::Call { .. } => ExprKind::Call(Call(node)),
            Kind::GetAttribute => ExprKind::GetAttribute { base: first(), name: Name(last().0) },
            Kind::Index { legacy } => ExprKind::Index { base: first(), key: last(), legacy },
            Kind::Splat { .. } => ExprKind::Splat(Splat(node)),
            Kind::SplatItem => ExprKind::SplatItem,
            Kind::Unary(operator) => ExprKind::Unary { operator, operand: last() },
            Kind::Binary(operator) => ExprKind::Binary { operator, left: first(), right: last() },
            Kind::Conditional => ExprKind::Conditional {
                condition: first(),
                then: Expr(node.child(1)),
                otherwise: last(),
            },
            Kind::For { object, groups } => {
                let (key_name, value_name, collection) = loop_header(node);
                let mut rest = Siblings(collection.next_sibling()).map(Expr);
                ExprKind::For(For {
                    key_name,
                    value_name,
                    collection,
                    result_key: if object { rest.next() } else { None },
                    result: rest.next().unwrap_or_else(last),
                    condition: rest.next(),
                    groups,
                })
            }
            Kind::Parenthesized => ExprKind::Parenthesized(last()),
            _ => ExprKind::Error,
        }
    }

    /// `None` for the kinds that nothing searches for.
    #[inline]
    pub fn form(self) -> Option<Form> {
        Some(match self.0.kind() {
            Kind::String(_) => Form::String,
            Kind::Template(_) => Form::Template,
            Kind::Object => Form::Object,
            Kind::Call { .. } => Form::Call,
            Kind::Index { .. } => Form::Index,
            Kind::Splat { .. } => Form::Splat,
            Kind::Binary(_) => Form::Binary,
            _ => return None,
        })
    }

    /// The expression directly around this one.
    pub fn parent_expr(self) -> Option<Expr<'a>> {
        self.parent().and_then(Expr::cast)
    }

    /// This expression and all those inside it, innermost first.
    pub fn descendants(self) -> impl Iterator<Item = Expr<'a>> {
        self.subtree().filter_map(Expr::cast)
    }

    /// What remains without the parentheses and `"${ }"` wrappers, which change no value.
    pub fn unwrapped(mut self) -> Expr<'a> {
        loop {
            self = match self.kind() {
                ExprKind::Parenthesized(inner) => inner,
                ExprKind::Template(template) => match template.sole_interpolation() {
                    Some(inner) => inner,
                    None => return self,
                },
                _ => return self,
            }
        }
    }

    /// The text of a plain string or heredoc.
    pub fn as_string(self) -> Option<&'a str> {
        matches!(self.0.kind(), Kind::String(_)).then(|| self.decoded())
    }

    /// The name, if this is a bare name.
    pub fn as_variable(self) -> Option<&'a str> {
        (self.0.kind() == Kind::Variable).then(|| self.decoded())
    }

    pub fn as_call(self) -> Option<Call<'a>> {
        Call::cast(self.0)
    }

    pub fn as_tuple(self) -> Option<Exprs<'a>> {
        (self.0.kind() == Kind::Tuple).then(|| Exprs(self.children()))
    }

    pub fn as_object(self) -> Option<ObjectItems<'a>> {
        (self.0.kind() == Kind::Object).then(|| ObjectItems(self.children()))
    }

    /// How a string or template is delimited.
    pub fn template_style(self) -> Option<TemplateStyle> {
        match self.0.kind() {
            Kind::String(style) | Kind::Template(style) => Some(style),
            _ => None,
        }
    }

    /// The attribute access, index or splat that is applied to this expression.
    pub fn postfix(self) -> Option<Expr<'a>> {
        let parent = self.parent()?;
        let is_postfix =
            matches!(parent.kind(), Kind::GetAttribute | Kind::Index { .. } | Kind::Splat { .. });
        (is_postfix && parent.first_child() == Some(self.0)).then_some(Expr(parent))
    }

    /// The names that `for` expressions and directives declare anywhere inside this expression.
    pub fn loop_variables(self) -> impl Iterator<Item = Name<'a>> {
        let loops = self
            .subtree()
            .filter(|node| matches!(node.kind(), Kind::For { .. } | Kind::ForDirective));
        loops.flat_map(|node| node.children().map_while(Name::cast))
    }

    /// For a bare name, its declaration in an enclosing `for` expression or directive.
    pub fn for_binding(self) -> Option<Name<'a>> {
        let name = self.as_variable()?;
        let mut inner = self.0;
        for node in self.ancestors() {
            match node.kind() {
                Kind::Attribute => break,
                Kind::For { .. } | Kind::ForDirective => {
                    let (key_name, value_name, collection) = loop_header(node);
                    let mut names = std::iter::once(value_name).chain(key_name);
                    let found = names.find(|declared| declared.text() == name);
                    if found.is_some() && inner != collection.0 {
                        return found;
                    }
                }
                _ => {}
            }
            inner = node;
        }
        None
    }
}

pub(super) fn loop_header(node: Node<'_>) -> (Option<Name<'_>>, Name<'_>, Expr<'_>) {
    let (first, second) = (Name(node.child(0)), node.child(1));
    match Name::cast(second) {
        Some(value_name) => (Some(first), value_name, Expr(node.child(2))),
        None => (None, first, Expr(second)),
    }
}

impl<'a> Call<'a> {
    pub fn expr(self) -> Expr<'a> {
        Expr(self.0)
    }

    /// The full name, such as `provider::aws::arn_parse`.
    pub fn name(self) -> Name<'a> {
        Name(self.child(0))
    }

    /// The name without the optional `core::` namespace.
    pub fn function(self) -> &'a str {
        let name = self.name().text();
        name.strip_prefix("core::").unwrap_or(name)
    }

    pub fn arguments(self) -> Exprs<'a> {
        Exprs(Siblings(self.name().next_sibling()))
    }

    /// Whether the last argument is followed by `...`.
    pub fn expands(self) -> bool {
        self.kind() == Kind::Call { expands: true }
    }

    /// The arguments, if this calls `function` with exactly `N` of them and no `...`.
    pub fn arguments_if_named<const N: usize>(self, function: &str) -> Option<[Expr<'a>; N]> {
        if self.function() != function || self.expands() {
            return None;
        }
        self.arguments().collect::<Vec<_>>().try_into().ok()
    }
}

impl<'a> Splat<'a> {
    pub fn expr(self) -> Expr<'a> {
        Expr(self.0)
    }

    /// The collection before the splat operator.
    pub fn base(self) -> Expr<'a> {
        Expr(self.child(0))
    }

    /// What is computed for each item: a chain of steps on an [`ExprKind::SplatItem`].
    pub fn each(self) -> Expr<'a> {
        Expr(self.last_child())
    }

    /// Whether it is written `.*`, which does not extend over a following `[index]`.
    pub fn is_legacy(self) -> bool {
        self.kind() == Kind::Splat { legacy: true }
    }

    /// The [`ExprKind::SplatItem`] at the bottom of [`Splat::each`].
    pub fn item(self) -> Expr<'a> {
        Expr(self.each().subtree().next().unwrap_or(self.0))
    }

    /// The `[*]` or `.*`.
    pub fn operator(self) -> Span {
        self.item().span()
    }
}

impl<'a> ObjectItem<'a> {
    pub fn key(self) -> Expr<'a> {
        Expr(self.child(0))
    }

    pub fn value(self) -> Expr<'a> {
        Expr(self.last_child())
    }

    /// The key, if it is a bare name or a plain string.
    pub fn key_text(self) -> Option<&'a str> {
        match self.key().kind() {
            ExprKind::BareKey(text) | ExprKind::String(text) => Some(text),
            _ => None,
        }
    }
}
