//! Nested blocks, whether they are written out or `dynamic`.

use tfhint_config::generated_type;
use tfhint_syntax::{Block, Expr, Node, Span, TokenKind};

use super::formulas::{attribute_of, enclosed, free_names, fresh_name, substituted};

#[derive(Clone, Copy)]
pub(crate) struct Nested<'a> {
    pub(crate) block: Block<'a>,
    /// The block itself, or the `content` of a dynamic one.
    pub(crate) content: Block<'a>,
    /// The `for_each` of a dynamic block.
    pub(crate) collection: Option<Expr<'a>>,
}

impl<'a> Nested<'a> {
    /// `None` for a dynamic block that lacks a part.
    pub(crate) fn of(block: Block<'a>) -> Option<Self> {
        if !block.is("dynamic") {
            return Some(Self { block, content: block, collection: None });
        }
        let content = block.body().blocks().find(|inner| inner.is("content"))?;
        Some(Self { block, content, collection: Some(block.body().attribute("for_each")?.value()) })
    }

    pub(crate) fn all(holder: Block<'a>, name: &str) -> Vec<Self> {
        let named = holder.body().blocks().filter(|block| generated_type(*block) == name);
        named.filter_map(Self::of).collect()
    }

    pub(crate) fn iterator(self) -> &'a str {
        let own = self.block.body().attribute("iterator").map(|own| own.value());
        let own = own.and_then(|own| own.as_variable().or(own.as_string()));
        own.unwrap_or(generated_type(self.block))
    }

    /// Whether the bare name `expr` is this block's iterator.
    pub(crate) fn binds(self, expr: Expr<'a>) -> bool {
        let mut around = expr.ancestors().filter_map(Block::cast).filter_map(Self::of);
        let binder = around.find(|outer| {
            outer.collection.is_some_and(|collection| !collection.holds(*expr))
                && expr.as_variable() == Some(outer.iterator())
        });
        binder.is_some_and(|binder| binder.block == self.block)
    }

    /// Whether `node` uses more of the iterator than its `value`.
    pub(crate) fn uses_key(self, node: Node<'a>) -> bool {
        let mut uses = free_names(node).filter(|(_, expr)| self.binds(*expr));
        uses.any(|(_, expr)| !matches!(attribute_of(expr), Some(("value", _))))
    }

    /// For a dynamic block: the start of a `for` expression over its collection, up to the colon,
    /// and the text in `span` as it must be written in that expression.
    pub(crate) fn as_loop(self, node: Node<'a>, span: Span) -> Option<(String, String)> {
        let (collection, value) = (enclosed(self.collection?), self.iterator());
        let key = fresh_name(&format!("{value}_key"), *self.block);
        let text = substituted(node, span, |_, expr| {
            self.binds(expr).then(|| match attribute_of(expr) {
                Some(("value", access)) => (access, value.to_owned()),
                Some(("key", access)) => (access, key.clone()),
                _ => (expr, format!("{{ key = {key}, value = {value} }}")),
            })
        });
        let names = if self.uses_key(node) { format!("{key}, {value}") } else { value.to_owned() };
        Some((format!("for {names} in {collection} :"), text))
    }
}

/// The blocks whose bodies are at `path` below `top`.
pub(crate) fn holders<'a>(top: Block<'a>, path: &[String]) -> Vec<Block<'a>> {
    path.iter().fold(vec![top], |level, name| {
        let nested = level.into_iter().flat_map(|holder| Nested::all(holder, name));
        nested.map(|nested| nested.content).collect()
    })
}

/// The argument or the blocks with this name.
pub(crate) fn statements<'a>(holder: Block<'a>, name: &str) -> Vec<Node<'a>> {
    let blocks = Nested::all(holder, name).into_iter().map(|nested| *nested.block);
    holder.body().attribute(name).map(Node::from).into_iter().chain(blocks).collect()
}

pub(crate) fn has(holder: Block<'_>, name: &str) -> bool {
    !statements(holder, name).is_empty()
}

/// The `dynamic` block around a `content` block, or else the block itself.
pub(crate) fn outer(holder: Block<'_>) -> Block<'_> {
    let parent = holder.ancestors().find_map(Block::cast);
    parent.filter(|parent| parent.is("dynamic") && holder.is("content")).unwrap_or(holder)
}

/// From the opening brace to the closing one.
pub(crate) fn braces(block: Block<'_>) -> Span {
    let mut tokens = block.file().tokens_in(block.span()).iter();
    let open = tokens.find(|token| token.kind == TokenKind::OpenBrace);
    open.map_or(block.span(), |open| open.span.to(block.span()))
}

/// Whether the language defines this block, and not the provider.
pub(crate) fn is_meta(name: &str) -> bool {
    matches!(name, "lifecycle" | "provisioner" | "connection" | "_")
}

pub(crate) fn dynamic(name: &str, collection: &str, iterator: &str, braces: &str) -> String {
    let iterator =
        if iterator == name { String::new() } else { format!("iterator = {iterator}\n") };
    format!("dynamic \"{name}\" {{\nfor_each = {collection}\n{iterator}content {braces}\n}}")
}

/// The braces of a block with these arguments.
pub(crate) fn body_of(arguments: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    let line = |(name, value): (_, String)| {
        format!("{} = {}\n", AsRef::<str>::as_ref(&name), value.trim_end())
    };
    format!("{{\n{}}}", arguments.into_iter().map(line).collect::<String>())
}
