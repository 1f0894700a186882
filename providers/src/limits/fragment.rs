//! Characters that a string may not have, anywhere or at one end.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fragment {
    Uppercase,
    Lowercase,
    Digit,
    Text(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Position {
    Anywhere,
    Start,
    End,
}

impl Fragment {
    pub fn is_in(&self, text: &str, position: Position) -> bool {
        let class = match (self, position) {
            (Self::Text(part), Position::Anywhere) => return text.contains(part),
            (Self::Text(part), Position::Start) => return text.starts_with(part),
            (Self::Text(part), Position::End) => return text.ends_with(part),
            (Self::Uppercase, _) => u8::is_ascii_uppercase,
            (Self::Lowercase, _) => u8::is_ascii_lowercase,
            (Self::Digit, _) => u8::is_ascii_digit,
        };
        match position {
            Position::Anywhere => text.as_bytes().iter().any(class),
            Position::Start => text.as_bytes().first().is_some_and(class),
            Position::End => text.as_bytes().last().is_some_and(class),
        }
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Uppercase => "an uppercase letter".into(),
            Self::Lowercase => "a lowercase letter".into(),
            Self::Digit => "a digit".into(),
            Self::Text(text) if text == " " => "a space".into(),
            Self::Text(text) => format!("`{text}`"),
        }
    }
}

impl Position {
    pub(super) fn verb(self) -> &'static str {
        match self {
            Self::Anywhere => "contain",
            Self::Start => "start with",
            Self::End => "end with",
        }
    }
}
