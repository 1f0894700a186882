//! Typed views of the tree. Each is a [`Node`](crate::node::Node) and is as cheap to copy.

/// Declares a view that derefs to its node, and the cast from a node of the given kinds.
macro_rules! view {
    ($(#[$doc:meta])* $name:ident, $kinds:pat) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name<'a>(pub(crate) $crate::node::Node<'a>);

        impl<'a> $name<'a> {
            pub fn cast(node: $crate::node::Node<'a>) -> Option<Self> {
                matches!(node.kind(), $kinds).then_some(Self(node))
            }
        }

        impl<'a> std::ops::Deref for $name<'a> {
            type Target = $crate::node::Node<'a>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<'a> From<$name<'a>> for $crate::node::Node<'a> {
            fn from(view: $name<'a>) -> Self {
                view.0
            }
        }
    };
}

pub(crate) mod expression;
pub(crate) mod structure;
pub(crate) mod template;
pub(crate) mod traversal;
