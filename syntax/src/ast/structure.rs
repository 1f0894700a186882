//! Typed views of bodies, blocks, arguments and names.

use super::expression::Expr;
use crate::file::File;
use crate::span::Span;
use crate::tree::Kind;

view!(
    /// The content of a file or a block.
    Body, Kind::Body
);
view!(
    /// `kind "label" { … }`
    Block, Kind::Block
);
view!(
    /// `name = value`
    Attribute, Kind::Attribute
);
view!(
    /// The name of an argument, attribute, function or `for` variable; a block's type or label.
    Name, Kind::Name | Kind::QuotedLabel
);

impl<'a> Body<'a> {
    /// Reads a JSON object as a body, for when a schema shows that it stands for a block.
    pub fn from_json_object(object: Expr<'a>) -> Option<Self> {
        (object.file().is_json() && object.0.kind() == Kind::Object).then_some(Self(object.0))
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        self.children().filter_map(|node| match node.kind() {
            Kind::Attribute => Some(Attribute(node)),
            Kind::ObjectItem if node.child(0).decoded() != "//" => Some(Attribute(node)),
            _ => None,
        })
    }

    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.name().text() == name)
    }

    pub fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        self.children().filter_map(Block::cast)
    }

    /// The stretches of this body that could be read neither as an argument nor as a block.
    pub fn unparsed(self) -> impl Iterator<Item = Span> + 'a {
        self.children().filter(|node| node.kind() == Kind::Error).map(|node| node.span())
    }
}

impl<'a> Block<'a> {
    /// The block type, such as `resource`.
    pub fn keyword(self) -> Name<'a> {
        Name(self.child(0))
    }

    pub fn is(self, keyword: &str) -> bool {
        self.keyword().text() == keyword
    }

    pub fn labels(self) -> impl Iterator<Item = Name<'a>> {
        self.children().skip(1).filter_map(Name::cast)
    }

    pub fn label(self, position: usize) -> Option<Name<'a>> {
        self.labels().nth(position)
    }

    pub fn body(self) -> Body<'a> {
        Body(self.last_child())
    }

    /// The type and labels. In JSON, where these are far apart, the innermost of them.
    pub fn header(self) -> Span {
        let last = self.labels().last().unwrap_or(self.keyword()).span();
        if self.file().is_json() { last } else { self.keyword().span().to(last) }
    }
}

impl<'a> Attribute<'a> {
    pub fn name(self) -> Name<'a> {
        Name(self.child(0))
    }

    pub fn value(self) -> Expr<'a> {
        Expr(self.last_child())
    }
}

impl<'a> Name<'a> {
    /// The name without quotes or escapes.
    #[inline]
    pub fn text(self) -> &'a str {
        self.decoded()
    }

    pub fn is_quoted(self) -> bool {
        self.kind() == Kind::QuotedLabel
    }
}

impl File {
    /// The top level of a configuration file. Empty for an expression or a template.
    pub fn body(&self) -> Body<'_> {
        Body(self.root())
    }

    /// The root of a file parsed as an expression or a template.
    pub fn expression(&self) -> Option<Expr<'_>> {
        (self.root().kind() != Kind::Body).then(|| Expr(self.root()))
    }
}
