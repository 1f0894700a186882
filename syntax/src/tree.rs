//! Tree storage: one flat array a file, children before their parent.
//!
//! A subtree is a contiguous run of the array, so walking it needs no recursion.

use crate::operator::{BinaryOperator, UnaryOperator};
use crate::span::Span;

pub(crate) const NONE: u32 = u32::MAX;

/// Each comment lists the children in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Attributes, blocks and errors.
    Body,
    /// Name, labels, body.
    Block,
    /// Name, value.
    Attribute,
    Name,
    QuotedLabel,

    Null,
    Bool(bool),
    Number,
    String(TemplateStyle),
    /// Text, interpolations and directives.
    Template(TemplateStyle),
    Text,
    /// Expression.
    Interpolation,
    /// Condition, template, optional template.
    IfDirective,
    /// One or two names, collection, template.
    ForDirective,
    Variable,
    BareKey,
    Tuple,
    Object,
    /// Key, value.
    ObjectItem,
    /// Name, arguments.
    Call {
        expands: bool,
    },
    /// Base, name.
    GetAttribute,
    /// Base, key.
    Index {
        legacy: bool,
    },
    /// Source, the expression applied to each item.
    Splat {
        legacy: bool,
    },
    SplatItem,
    Unary(UnaryOperator),
    Binary(BinaryOperator),
    Conditional,
    /// One or two names, collection, key if `object`, value, optional condition.
    For {
        object: bool,
        groups: bool,
    },
    Parenthesized,
    /// Whatever was parsed before the error.
    Error,
}

#[derive(Clone, Copy)]
pub(crate) struct NodeData {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    pub(crate) parent: u32,
    pub(crate) next_sibling: u32,
    /// Whether this is a leaf whose decoded text differs from the source.
    is_decoded: bool,
    /// The index of the decoded text, or else of the first child.
    content: u32,
}

// The trees are the largest part of what a run holds.
const _: () = assert!(size_of::<NodeData>() <= 24);

impl NodeData {
    #[inline]
    pub(crate) fn first_child(&self) -> u32 {
        if self.is_decoded { NONE } else { self.content }
    }

    #[inline]
    pub(crate) fn decoded(&self) -> Option<usize> {
        self.is_decoded.then_some(self.content as usize)
    }
}

#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) decoded: Vec<Box<str>>,
    /// Finished nodes that have no parent yet.
    pub(crate) orphans: Vec<u32>,
}

/// A place in the building of a tree; nodes finished after it can become one node's children.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl Tree {
    pub(crate) fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
        self.decoded.clear();
        self.orphans.clear();
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.orphans.len())
    }

    #[inline]
    pub(crate) fn leaf(&mut self, kind: Kind, span: Span) {
        self.push(kind, span, NONE);
    }

    pub(crate) fn decoded_leaf(&mut self, kind: Kind, span: Span, text: impl Into<Box<str>>) {
        self.leaf(kind, span);
        self.set_decoded(self.nodes.len() - 1, text.into());
    }

    #[inline]
    pub(crate) fn finish(&mut self, kind: Kind, span: Span, children: Mark) {
        let parent = self.nodes.len() as u32;
        let mut first_child = NONE;
        for &child in self.orphans[children.0..].iter().rev() {
            let data = &mut self.nodes[child as usize];
            (data.parent, data.next_sibling) = (parent, first_child);
            first_child = child;
        }
        self.orphans.truncate(children.0);
        self.push(kind, span, first_child);
    }

    /// Forgets everything built since `mark`, when there were `length` nodes.
    pub(crate) fn rewind(&mut self, mark: Mark, length: usize) {
        self.orphans.truncate(mark.0);
        self.nodes.truncate(length);
    }

    /// Moves the nodes from `first` on, which were parsed from `text`, to their place in the file.
    pub(crate) fn relocate(&mut self, first: usize, text: &str, place: impl Fn(u32) -> u32) {
        for index in first..self.nodes.len() {
            let data = self.nodes[index];
            let span = Span::new(place(data.span.start), place(data.span.end));
            let was_escaped = span.range().len() != data.span.range().len();
            if was_escaped && data.content == NONE {
                self.set_decoded(index, undecoded(&data, text).into());
            }
            self.nodes[index].span = span;
        }
    }

    fn set_decoded(&mut self, index: usize, text: Box<str>) {
        let data = &mut self.nodes[index];
        (data.is_decoded, data.content) = (true, self.decoded.len() as u32);
        self.decoded.push(text);
    }

    #[inline]
    fn push(&mut self, kind: Kind, span: Span, first_child: u32) {
        self.orphans.push(self.nodes.len() as u32);
        let (parent, next_sibling, content) = (NONE, NONE, first_child);
        self.nodes.push(NodeData { kind, span, parent, next_sibling, is_decoded: false, content });
    }
}

pub(crate) fn undecoded<'a>(data: &NodeData, text: &'a str) -> &'a str {
    let Span { start, end } = data.span;
    let span = match data.kind {
        Kind::String(_) | Kind::QuotedLabel => Span::new(start + 1, end.saturating_sub(1)),
        _ => data.span,
    };
    text.get(span.range()).unwrap_or_default()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemplateStyle {
    Quoted,
    Heredoc,
    /// A template file, or a string of a JSON file.
    Bare,
    /// What lies between two directives, such as `%{if}` and `%{endif}`.
    DirectiveBody,
}
