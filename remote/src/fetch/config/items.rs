//! Reads a CLI configuration file. Terraform reads these as HCL 1, which allows quoted argument
//! names and whole blocks on one line, so the parser of modules would refuse working files.

use std::iter::Peekable;
use std::str::Chars;

const DEEPEST: usize = 16;

pub(super) enum Item {
    Text(String),
    List(Vec<Item>),
    /// `a "b" { … }` reads as `a = { b = { … } }`. A name may repeat.
    Object(Vec<(String, Item)>),
}

impl Item {
    /// The error is only a line number, because the text of the line could hold a credential.
    pub(super) fn parse(text: &str) -> Result<Self, usize> {
        let text = text.trim_start_matches('\u{feff}');
        if text.trim_start().starts_with('{') {
            return serde_json::from_str(text).map(Self::from_json).map_err(|error| error.line());
        }
        let mut reader = Reader(text.chars().peekable());
        let file = reader.object(None, 0);
        file.ok_or_else(|| text.matches('\n').count() - reader.0.filter(|&c| c == '\n').count() + 1)
    }

    fn from_json(json: serde_json::Value) -> Self {
        match json {
            serde_json::Value::String(text) => Self::Text(text),
            serde_json::Value::Array(items) => {
                Self::List(items.into_iter().map(Self::from_json).collect())
            }
            serde_json::Value::Object(entries) => Self::Object(
                entries.into_iter().map(|(name, value)| (name, Self::from_json(value))).collect(),
            ),
            other => Self::Text(other.to_string()),
        }
    }

    /// The entries of an object, or of a list of objects, as JSON spells repeated blocks.
    pub(super) fn entries(&self) -> Vec<(&str, &Item)> {
        match self {
            Self::Text(_) => Vec::new(),
            Self::List(items) => items.iter().flat_map(Self::entries).collect(),
            Self::Object(entries) => entries.iter().map(|(name, item)| (&**name, item)).collect(),
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Item> {
        self.entries().into_iter().find_map(|(other, item)| (other == name).then_some(item))
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The items of a list, or this item alone.
    pub(super) fn each(&self) -> &[Item] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }
}

struct Reader<'a>(Peekable<Chars<'a>>);

impl Reader<'_> {
    /// The next character that is not space, a comma or part of a comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            while self.0.next_if(|&c| c.is_whitespace() || c == ',').is_some() {}
            let mut ahead = self.0.clone();
            match (ahead.next()?, ahead.next()) {
                ('#', _) | ('/', Some('/')) => _ = self.0.find(|&c| c == '\n'),
                ('/', Some('*')) => {
                    self.0 = ahead;
                    while self.0.next()? != '*' || self.0.next_if_eq(&'/').is_none() {}
                }
                (next, _) => return Some(next),
            }
        }
    }

    fn take(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.0.next().is_some()
    }

    fn object(&mut self, closer: Option<char>, depth: usize) -> Option<Item> {
        let mut entries = Vec::new();
        while self.peek() != closer {
            entries.push(self.entry(depth)?);
        }
        self.0.next();
        Some(Item::Object(entries))
    }

    fn entry(&mut self, depth: usize) -> Option<(String, Item)> {
        let name = self.word().filter(|_| depth < DEEPEST)?;
        let has_value = self.take('=') || self.peek() == Some('{');
        Some((
            name,
            if has_value {
                self.value(depth + 1)?
            } else {
                Item::Object(vec![self.entry(depth + 1)?])
            },
        ))
    }

    fn value(&mut self, depth: usize) -> Option<Item> {
        if self.take('{') {
            return self.object(Some('}'), depth);
        }
        if depth >= DEEPEST || !self.take('[') {
            return self.word().map(Item::Text);
        }
        let mut items = Vec::new();
        while !self.take(']') {
            items.push(self.value(depth + 1)?);
        }
        Some(Item::List(items))
    }

    fn word(&mut self) -> Option<String> {
        let mut word = String::new();
        if !self.take('"') {
            word.extend(std::iter::from_fn(|| {
                self.0.next_if(|&c| c.is_alphanumeric() || "_-.".contains(c))
            }));
            return Some(word).filter(|word| !word.is_empty());
        }
        loop {
            match self.0.next_if(|&c| c != '\n')? {
                '"' => return Some(word),
                '\\' => word.push(self.0.next_if(|&c| c == '\\' || c == '"').unwrap_or('\\')),
                other => word.push(other),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_only_hcl_1_allows() {
        let text = "# a\n/* b **/ a \"b\" { c { \"d/e\" = \"C:\\\\x\" f = [1, true,] } } // c";
        let file = Item::parse(text).ok().unwrap();
        let inner = file.get("a").and_then(|a| a.get("b")?.get("c")).unwrap();
        assert_eq!(inner.get("d/e").unwrap().text(), Some("C:\\x"));
        assert_eq!(inner.get("f").unwrap().each().len(), 2);
    }

    #[test]
    fn gives_the_line_of_a_mistake() {
        for mistake in [
            "b = \"open\nc = 1",
            "b = }",
            "b {",
            "b = [",
            &"b ".repeat(9999),
            &format!("b = {}", "[".repeat(9999)),
        ] {
            assert_eq!(Item::parse(&format!("a = 1\n{mistake}")).err(), Some(2), "{mistake}");
        }
    }
}
