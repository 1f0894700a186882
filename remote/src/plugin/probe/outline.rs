//! The arguments and nested blocks of one type as a flat tree, each followed by those inside it.

use std::collections::{BTreeMap, HashMap, VecDeque};

use tfhint_providers::{Attribute, Block, Nesting};
use tfhint_values::{Type, TypeKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Text,
    Number,
    Flag,
    Object,
    /// It is never set, because only the provider can or because its type is open.
    Untouched,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Collection {
    Sequence,
    Mapping,
}

pub(super) struct Node<'s> {
    pub(super) name: &'s str,
    pub(super) kind: Kind,
    /// What the value is an element of, outermost first.
    pub(super) collections: Vec<Collection>,
    /// For a nested block.
    pub(super) nesting: Option<Nesting>,
    pub(super) min_items: usize,
    pub(super) is_required: bool,
    pub(super) depth: usize,
    pub(super) parent: usize,
    pub(super) children: Vec<usize>,
    /// The position after the last node inside it.
    pub(super) end: usize,
    /// The node that is probed in place of this one, mostly itself. `None` inside a block that has
    /// another as its stand-in.
    pub(super) stand_in: Option<usize>,
}

/// The first node is the resource itself.
pub(super) struct Outline<'s>(pub(super) Vec<Node<'s>>);

impl<'s> Outline<'s> {
    /// Above `most_alone` nodes, of the blocks that have the same name, the same content and parents of
    /// the same name, only one is probed.
    pub(super) fn of(block: &'s Block, most_alone: usize) -> Self {
        let mut outline = Self(Vec::new());
        outline.add("", 0);
        outline.fill_block(0, block);
        for index in (0..outline.0.len()).rev() {
            let last = outline.0[index].children.last();
            outline.0[index].end = last.map_or(index + 1, |&last| outline.0[last].end);
        }
        outline.choose_stand_ins(most_alone);
        outline
    }

    /// The nodes that probes set, in order.
    pub(super) fn probed(&self) -> impl Iterator<Item = (usize, &Node<'s>)> {
        let nodes = self.0.iter().enumerate().skip(1);
        nodes.filter(|(index, node)| node.stand_in == Some(*index) && node.kind != Kind::Untouched)
    }

    pub(super) fn child(&self, parent: usize, name: &str) -> Option<usize> {
        self.0[parent].children.iter().copied().find(|&child| self.0[child].name == name)
    }

    /// The node that a key such as `rule.0.name` or `rule[0].id.<.name` stands for.
    pub(super) fn find(&self, key: &str) -> Option<usize> {
        let is_name = |step: &&str| !step.bytes().all(|byte| byte.is_ascii_digit());
        let found = key.split(['.', '[', ']']).filter(is_name).try_fold(0, |at, step| match step {
            "<" => Some(self.0[at].parent),
            name => self.child(at, name),
        });
        found.filter(|&node| node != 0)
    }

    fn add(&mut self, name: &'s str, parent: usize) -> usize {
        let index = self.0.len();
        let depth = self.0.get_mut(parent).map_or(0, |parent| {
            parent.children.push(index);
            parent.depth + 1
        });
        self.0.push(Node {
            name,
            kind: Kind::Object,
            collections: Vec::new(),
            nesting: None,
            min_items: 0,
            is_required: false,
            depth,
            parent,
            children: Vec::new(),
            end: 0,
            stand_in: None,
        });
        index
    }

    fn fill_block(&mut self, at: usize, block: &'s Block) {
        self.fill_attributes(at, &block.attributes);
        for (name, nested) in &block.blocks {
            let child = self.add(name, at);
            if nested.ty().is_dynamic() {
                self.0[child].kind = Kind::Untouched;
                continue;
            }
            let node = &mut self.0[child];
            node.collections.extend(collection(nested.nesting));
            (node.nesting, node.min_items) = (Some(nested.nesting), nested.min_items);
            self.fill_block(child, &nested.block);
        }
    }

    fn fill_attributes(&mut self, at: usize, attributes: &'s BTreeMap<String, Attribute>) {
        for (name, attribute) in attributes {
            let child = self.add(name, at);
            self.0[child].is_required = attribute.required;
            match &attribute.nested_type {
                _ if attribute.is_read_only() => self.0[child].kind = Kind::Untouched,
                Some(nested) => {
                    self.0[child].collections.extend(collection(nested.nesting));
                    self.fill_attributes(child, &nested.attributes);
                }
                None => self.fill_type(child, attribute.ty()),
            }
        }
    }

    fn fill_type(&mut self, at: usize, ty: &'s Type) {
        match ty.kind() {
            TypeKind::String => self.0[at].kind = Kind::Text,
            TypeKind::Number => self.0[at].kind = Kind::Number,
            TypeKind::Bool => self.0[at].kind = Kind::Flag,
            TypeKind::List(element) | TypeKind::Set(element) | TypeKind::Map(element) => {
                let kind = if ty.is_map() { Collection::Mapping } else { Collection::Sequence };
                self.0[at].collections.push(kind);
                self.fill_type(at, element);
            }
            TypeKind::Object(object) => {
                for (name, ty) in object.iter() {
                    let child = self.add(name, at);
                    self.fill_type(child, ty);
                }
            }
            TypeKind::Tuple(_) | TypeKind::Dynamic => self.0[at].kind = Kind::Untouched,
        }
    }

    /// Goes level by level, so that of blocks that are alike the least deep is probed.
    fn choose_stand_ins(&mut self, most_alone: usize) {
        let shapes = (self.0.len() > most_alone).then(|| self.shapes());
        let (mut first_of, mut queue) = (HashMap::new(), VecDeque::from([0]));
        while let Some(index) = queue.pop_front() {
            let node = &self.0[index];
            let stand_in = match &shapes {
                Some(shapes) if node.kind == Kind::Object => {
                    *first_of.entry((self.0[node.parent].name, shapes[index])).or_insert(index)
                }
                _ => index,
            };
            queue.extend(node.children.iter().filter(|_| stand_in == index));
            self.0[index].stand_in = Some(stand_in);
        }
    }

    /// A number for each node, which is the same for nodes with the same name and content.
    fn shapes(&self) -> Vec<usize> {
        let (mut shapes, mut known) = (vec![0; self.0.len()], HashMap::new());
        for (index, node) in self.0.iter().enumerate().rev() {
            let inside: Vec<_> = node.children.iter().map(|&child| shapes[child]).collect();
            let shape = (node.name, node.kind, &node.collections, node.is_required, inside);
            shapes[index] = *known.entry(shape).or_insert(index);
        }
        shapes
    }
}

fn collection(nesting: Nesting) -> Option<Collection> {
    match nesting {
        Nesting::Single | Nesting::Group => None,
        Nesting::List | Nesting::Set => Some(Collection::Sequence),
        Nesting::Map => Some(Collection::Mapping),
    }
}
