//! A node of a tree, together with its file.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::file::File;
use crate::span::Span;
use crate::tree::{Kind, NONE, NodeData, undecoded};

/// A node's number within its file, below [`File::node_count`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An untyped node. Two are equal when they are the same node of the same file.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    file: &'a File,
    index: u32,
}

impl<'a> Node<'a> {
    pub(crate) fn new(file: &'a File, index: usize) -> Self {
        Self { file, index: index as u32 }
    }

    pub fn file(self) -> &'a File {
        self.file
    }

    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    pub fn span(self) -> Span {
        self.data().span
    }

    /// The text as written.
    pub fn source(self) -> &'a str {
        self.file.slice(self.span())
    }

    pub fn parent(self) -> Option<Self> {
        self.link(self.data().parent)
    }

    /// The parent, its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// Everything below this node, children before their parent, and last the node itself.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        let first = std::iter::successors(Some(self), |node| node.first_child()).last();
        (first.unwrap_or(self).index..=self.index).map(move |index| Self { index, ..self })
    }

    /// Whether `other` is this node or lies below it.
    pub fn holds(self, other: Self) -> bool {
        other == self || other.ancestors().take_while(|a| a.index <= self.index).any(|a| a == self)
    }

    pub(crate) fn kind(self) -> Kind {
        self.data().kind
    }

    /// The text with quotes and escapes resolved.
    #[inline]
    pub(crate) fn decoded(self) -> &'a str {
        match self.data().decoded().and_then(|index| self.file.decoded.get(index)) {
            Some(text) => text,
            None => undecoded(self.data(), self.file.text()),
        }
    }

    pub(crate) fn first_child(self) -> Option<Self> {
        self.link(self.data().first_child())
    }

    pub(crate) fn next_sibling(self) -> Option<Self> {
        self.link(self.data().next_sibling)
    }

    pub(crate) fn children(self) -> Siblings<'a> {
        Siblings(self.first_child())
    }

    /// A child that the node's kind guarantees.
    pub(crate) fn child(self, position: usize) -> Self {
        self.children().nth(position).expect("the parser gives each kind its children")
    }

    /// The last child of a node that has children.
    pub(crate) fn last_child(self) -> Self {
        Self { index: self.index - 1, ..self }
    }

    fn data(self) -> &'a NodeData {
        &self.file.nodes[self.index as usize]
    }

    fn link(self, index: u32) -> Option<Self> {
        (index != NONE).then_some(Self { index, ..self })
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.file, other.file)
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (std::ptr::from_ref(self.file), self.index).hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} {:?}", self.kind(), self.source())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Siblings<'a>(pub(crate) Option<Node<'a>>);

impl<'a> Iterator for Siblings<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = self.0?;
        self.0 = node.next_sibling();
        Some(node)
    }
}
