//! The tree of an HCL 1 file, with its comments and the line breaks that are worth keeping.

use tfhint_syntax::Span;

use super::strings::Text;

/// The content of a file or of braces. HCL 1 does not tell blocks from maps.
pub(crate) type Body = Sequence<Item>;

#[derive(Clone, Debug)]
pub(crate) struct Sequence<T> {
    /// Comments on the line of the opening bracket.
    pub(crate) opening: Vec<String>,
    pub(crate) entries: Vec<Entry<T>>,
    /// What follows the last entry.
    pub(crate) closing: Vec<Trivia>,
    pub(crate) closes_on_own_line: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub(crate) before: Vec<Trivia>,
    pub(crate) starts_line: bool,
    pub(crate) node: T,
    /// Comments on the entry's last line.
    pub(crate) after: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trivia {
    BlankLine,
    Comment(String),
}

/// `key = value`, or `key "label" { … }`.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub(crate) key: Key,
    pub(crate) labels: Vec<Key>,
    pub(crate) has_equals: bool,
    pub(crate) value: Value,
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) text: Text,
    pub(crate) is_quoted: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) kind: ValueKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ValueKind {
    Bool(bool),
    Integer(i64),
    Float(f64),
    String(Text),
    List(Sequence<Value>),
    Object(Body),
}

impl<T> Default for Sequence<T> {
    fn default() -> Self {
        let (opening, entries, closing) = Default::default();
        Self { opening, entries, closing, closes_on_own_line: false }
    }
}

impl<T> Sequence<T> {
    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.entries.iter().map(|entry| &entry.node)
    }

    /// The same layout and comments around other nodes.
    pub(crate) fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Sequence<U> {
        self.with_entries(self.entries.iter().map(|entry| entry.with(convert(&entry.node))))
    }

    pub(crate) fn with_entries<U>(
        &self,
        entries: impl IntoIterator<Item = Entry<U>>,
    ) -> Sequence<U> {
        Sequence {
            opening: self.opening.clone(),
            entries: entries.into_iter().collect(),
            closing: self.closing.clone(),
            closes_on_own_line: self.closes_on_own_line,
        }
    }

    /// The comments between the entries, without those inside them.
    pub(crate) fn comments(&self) -> impl Iterator<Item = &String> {
        let closing = self.closing.iter().filter_map(Trivia::comment);
        self.opening.iter().chain(self.entries.iter().flat_map(Entry::comments)).chain(closing)
    }
}

impl<T> Entry<T> {
    pub(crate) fn on_own_line(node: T) -> Self {
        Self { before: Vec::new(), starts_line: true, node, after: Vec::new() }
    }

    pub(crate) fn with<U>(&self, node: U) -> Entry<U> {
        let (before, after) = (self.before.clone(), self.after.clone());
        Entry { before, starts_line: self.starts_line, node, after }
    }

    pub(crate) fn comments(&self) -> impl Iterator<Item = &String> {
        self.before.iter().filter_map(Trivia::comment).chain(&self.after)
    }
}

impl Trivia {
    fn comment(&self) -> Option<&String> {
        match self {
            Self::Comment(text) => Some(text),
            Self::BlankLine => None,
        }
    }
}

impl Body {
    /// The value that counts: of several with one name, the last.
    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.nodes().rfind(|item| item.name() == name).map(|item| &item.value)
    }

    pub(crate) fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Item> {
        self.nodes().filter(move |item| item.name() == name)
    }
}

impl Item {
    pub(crate) fn name(&self) -> &str {
        &self.key.text.value
    }

    pub(crate) fn label(&self, position: usize) -> Option<&str> {
        self.labels.get(position).map(|label| label.text.value.as_str())
    }

    pub(crate) fn body(&self) -> Option<&Body> {
        self.value.as_object()
    }
}

impl Value {
    pub(crate) fn as_object(&self) -> Option<&Body> {
        match &self.kind {
            ValueKind::Object(body) => Some(body),
            _ => None,
        }
    }

    pub(crate) fn as_list(&self) -> Option<&Sequence<Value>> {
        match &self.kind {
            ValueKind::List(list) => Some(list),
            _ => None,
        }
    }

    /// A string's text, before interpolation.
    pub(crate) fn as_str(&self) -> Option<&str> {
        match &self.kind {
            ValueKind::String(text) => Some(&text.value),
            _ => None,
        }
    }

    /// Every comment inside the value.
    pub(crate) fn comments(&self) -> Vec<String> {
        let (own, inner): (Vec<_>, Vec<_>) = match &self.kind {
            ValueKind::List(list) => (list.comments().collect(), list.nodes().collect()),
            ValueKind::Object(body) => {
                (body.comments().collect(), body.nodes().map(|item| &item.value).collect())
            }
            _ => return Vec::new(),
        };
        own.into_iter().cloned().chain(inner.into_iter().flat_map(Value::comments)).collect()
    }
}
