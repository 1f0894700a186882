//! Parses a template as JSON, and tolerates common mistakes such as a trailing comma.

use tfhint_syntax::{Expr, ExprKind, MAX_NESTING, Template, TemplatePart};

use super::{Fragment, Json};

/// Reading a text takes many times its size in memory, and nobody edits a longer one by hand.
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Unit<'a> {
    Character(char),
    Interpolation(Expr<'a>),
}

pub(crate) struct Parsed<'a> {
    pub(crate) value: Json<'a>,
    /// The first thing that makes it invalid JSON.
    pub(crate) slip: Option<&'static str>,
    /// With `%{ if }` or `%{ for }`, `value` is only a sample of what the template can give.
    pub(crate) has_directives: bool,
}

struct Parser<'a> {
    units: Vec<Unit<'a>>,
    position: usize,
    slip: Option<&'static str>,
    has_directives: bool,
    /// Whether a quoted string was seen. Text with brackets but no string is probably not JSON.
    has_string: bool,
}

/// `None` unless the string or template is a JSON object or array, or very nearly.
pub(crate) fn parse(expr: Expr<'_>) -> Option<Parsed<'_>> {
    if expr.source().len() > MAX_BYTES {
        return None;
    }
    let opens = |text: &str| text.trim_start().starts_with(['{', '[']);
    let mut parser = Parser {
        units: Vec::new(),
        position: 0,
        slip: None,
        has_directives: false,
        has_string: false,
    };
    match expr.kind() {
        ExprKind::String(text) if opens(text) => {
            parser.units.extend(text.chars().map(Unit::Character))
        }
        ExprKind::Template(template) => match template.parts().next()? {
            TemplatePart::Text { text, .. } if opens(text) => parser.flatten(template),
            _ => return None,
        },
        _ => return None,
    }
    let value = parser.value(0)?;
    let is_whole = parser.peek().is_none() && parser.has_string;
    let slip = parser.slip.filter(|_| !parser.has_directives);
    is_whole.then_some(Parsed { value, slip, has_directives: parser.has_directives })
}

impl<'a> Parser<'a> {
    fn flatten(&mut self, template: Template<'a>) {
        for part in template.parts() {
            match part {
                TemplatePart::Text { text, .. } => {
                    self.units.extend(text.chars().map(Unit::Character))
                }
                TemplatePart::Interpolation { value, .. } => {
                    self.units.push(Unit::Interpolation(value))
                }
                TemplatePart::If { then: body, .. } | TemplatePart::For { body, .. } => {
                    self.has_directives = true;
                    self.flatten(body);
                }
            }
        }
    }

    fn take(&mut self) -> Option<Unit<'a>> {
        self.position += 1;
        self.units.get(self.position - 1).copied()
    }

    fn character_at(&self, offset: usize) -> Option<char> {
        match self.units.get(self.position + offset)? {
            Unit::Character(character) => Some(*character),
            Unit::Interpolation(_) => None,
        }
    }

    /// The next unit after blanks and comments.
    fn peek(&mut self) -> Option<Unit<'a>> {
        loop {
            match (self.character_at(0), self.character_at(1)) {
                (Some(' ' | '\t' | '\r' | '\n'), _) => self.position += 1,
                (Some('#'), _) | (Some('/'), Some('/')) => {
                    self.slip.get_or_insert("JSON does not allow comments");
                    while self.take().is_some_and(|unit| unit != Unit::Character('\n')) {}
                }
                _ => return self.units.get(self.position).copied(),
            }
        }
    }

    fn eat(&mut self, character: char) -> bool {
        let found = self.peek() == Some(Unit::Character(character));
        self.position += usize::from(found);
        found
    }

    fn value(&mut self, depth: usize) -> Option<Json<'a>> {
        match self.peek().filter(|_| depth < MAX_NESTING / 2)? {
            Unit::Interpolation(expr) => self.take().map(|_| Json::Spliced(expr)),
            Unit::Character('"') => self.string().map(Json::String),
            Unit::Character('[') => {
                self.list(']', |parser| parser.value(depth + 1)).map(Json::Array)
            }
            Unit::Character('{') => {
                let member = |parser: &mut Self| {
                    let key = parser.string()?;
                    parser.eat(':').then(|| parser.value(depth + 1))?.map(|value| (key, value))
                };
                self.list('}', member).map(Json::Object)
            }
            Unit::Character(_) => self.word(),
        }
    }

    fn list<T>(&mut self, closer: char, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.take();
        let mut items = Vec::new();
        while !self.eat(closer) {
            if self.peek().is_none() && closer == '}' && !items.is_empty() {
                self.slip.get_or_insert("a closing brace is missing");
                break;
            }
            items.push(item(self)?);
            let has_comma = self.eat(',');
            match (self.peek(), has_comma) {
                (Some(Unit::Character(next)), true) if next == closer => {
                    _ = self.slip.get_or_insert("a comma follows the last item")
                }
                (Some(Unit::Character('"' | '{')), false) => {
                    _ = self.slip.get_or_insert("a comma is missing")
                }
                (Some(next), false) if next != Unit::Character(closer) => return None,
                _ => {}
            }
        }
        Some(items)
    }

    fn word(&mut self) -> Option<Json<'a>> {
        let is_part =
            |character: &char| character.is_ascii_alphanumeric() || "+-.".contains(*character);
        let word: String =
            (0..).map_while(|offset| self.character_at(offset).filter(is_part)).collect();
        self.position += word.len();
        let is_number =
            word.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit())
                && word.parse::<f64>().is_ok();
        (is_number || matches!(&*word, "true" | "false" | "null")).then_some(Json::Word(word))
    }

    fn string(&mut self) -> Option<Vec<Fragment<'a>>> {
        self.eat('"').then_some(())?;
        self.has_string = true;
        let mut fragments = Vec::new();
        loop {
            let character = match self.take()? {
                Unit::Interpolation(expr) => {
                    fragments.push(Fragment::Interpolation(expr));
                    continue;
                }
                Unit::Character('"') => return Some(fragments),
                Unit::Character('\n') => return None,
                Unit::Character('\\') => self.escape()?,
                Unit::Character(character) => character,
            };
            match fragments.last_mut() {
                Some(Fragment::Text(text)) => text.push(character),
                _ => fragments.push(Fragment::Text(character.into())),
            }
        }
    }

    fn escape(&mut self) -> Option<char> {
        let Unit::Character(letter) = self.take()? else { return None };
        Some(match letter {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\u{8}',
            'f' => '\u{c}',
            '"' | '\\' | '/' => letter,
            'u' => {
                let first = self.code_unit()?;
                let is_pair = (0xD800..0xDC00).contains(&first);
                self.position += if is_pair { "\\u".len() } else { 0 };
                let second = if is_pair { self.code_unit() } else { None };
                char::decode_utf16(std::iter::once(first).chain(second)).next()?.ok()?
            }
            _ => return None,
        })
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits: String =
            (0..4).map(|offset| self.character_at(offset)).collect::<Option<_>>()?;
        self.position += digits.len();
        u16::from_str_radix(&digits, 16).ok()
    }
}
