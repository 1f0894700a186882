//! Expressions as text that knows where it needs parentheses.

use tfhint_syntax::{BinaryOperator, Shape, UnaryOperator};

#[derive(Clone, Debug)]
pub(crate) struct Code {
    /// A heredoc includes the line end after its marker.
    pub(crate) text: String,
    shape: Shape,
    /// Whether a line ends outside any bracket.
    has_break: bool,
    /// Whether the whole text is in parentheses.
    is_group: bool,
}

impl Code {
    fn new(text: String, shape: Shape) -> Self {
        Self { text, shape, has_break: false, is_group: false }
    }

    /// A keyword, a reference, or text that is delimited at both ends.
    pub(crate) fn closed(text: impl Into<String>) -> Self {
        Self::new(text.into(), Shape::Closed)
    }

    pub(crate) fn splat(text: String) -> Self {
        Self::new(text, Shape::Splat)
    }

    pub(crate) fn number(number: impl ToString) -> Self {
        let text = number.to_string();
        let shape = if text.starts_with('-') { Shape::Unary } else { Shape::Number };
        Self::new(text, shape)
    }

    pub(crate) fn string(text: &str) -> Self {
        Self::closed(super::strings::quoted(text))
    }

    /// A call that the upgrade adds.
    pub(crate) fn call(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::call_on_lines(name, arguments.into_iter().map(|code| (code.ungrouped(), false)))
    }

    /// A call whose arguments each say whether they start a line.
    pub(crate) fn call_on_lines(
        name: &str,
        arguments: impl IntoIterator<Item = (Self, bool)>,
    ) -> Self {
        Self::closed(format!("{name}({})", separated(arguments)))
    }

    pub(crate) fn tuple(elements: impl IntoIterator<Item = (Self, bool)>) -> Self {
        Self::closed(format!("[{}]", separated(elements)))
    }

    pub(crate) fn in_list(self) -> Self {
        Self::tuple([(self, false)])
    }

    pub(crate) fn group(self) -> Self {
        Self { is_group: true, ..Self::closed(format!("({})", self.text)) }
    }

    /// Drops the outer parentheses, for a place that already has brackets around it.
    fn ungrouped(self) -> Self {
        if self.is_group { Self::closed(&self.text[1..self.text.len() - 1]) } else { self }
    }

    fn group_if(self, is_needed: bool) -> Self {
        if is_needed { self.group() } else { self }
    }

    pub(crate) fn index(self, key: Self) -> Self {
        self.step(&format!("[{}]", key.text))
    }

    pub(crate) fn step(self, step: &str) -> Self {
        let takes_steps = self.shape.takes_steps();
        Self::closed(self.group_if(!takes_steps).text + step)
    }

    pub(crate) fn unary(self, operator: UnaryOperator) -> Self {
        let operand = self.operand(u8::MAX);
        Self::new(format!("{}{}", operator.symbol(), operand.text), Shape::Unary)
    }

    pub(crate) fn binary(self, operator: BinaryOperator, right: Self) -> Self {
        self.binary_on_lines(operator, right, false)
    }

    pub(crate) fn binary_on_lines(
        self,
        operator: BinaryOperator,
        right: Self,
        breaks: bool,
    ) -> Self {
        let left = self.operand(operator.precedence());
        let right = right.operand(operator.precedence() + 1);
        let text = format!("{} {}{}{}", left.text, operator.symbol(), space(breaks), right.text);
        let has_break = breaks || left.has_break || right.has_break;
        Self { has_break, ..Self::new(text, Shape::Binary(operator)) }
    }

    pub(crate) fn choose(self, then: Self, otherwise: Self) -> Self {
        self.choose_on_lines([(then, false), (otherwise, false)])
    }

    pub(crate) fn choose_on_lines(self, branches: [(Self, bool); 2]) -> Self {
        let [(then, then_breaks), (otherwise, otherwise_breaks)] = branches;
        let (condition, then) = (self.operand(0), then.operand(0));
        let has_break = (then_breaks || otherwise_breaks)
            || (condition.has_break || then.has_break || otherwise.has_break);
        let (first, second) = (space(then_breaks), space(otherwise_breaks));
        let text = format!("{}{first}? {}{second}: {}", condition.text, then.text, otherwise.text);
        Self { has_break, ..Self::new(text, Shape::Conditional) }
    }

    /// The text for use beside an operator of this precedence.
    fn operand(self, precedence: u8) -> Self {
        let is_looser = match self.shape {
            Shape::Conditional => true,
            Shape::Binary(operator) => operator.precedence() < precedence,
            _ => false,
        };
        self.group_if(is_looser)
    }

    /// The text for use as an object key, where a bare name would be a string.
    pub(crate) fn into_key(self) -> String {
        let is_string = self.shape == Shape::Closed && self.text.starts_with('"');
        let is_group = self.is_group;
        self.group_if(!is_string && !is_group).text
    }

    /// The text for use after `=`, where a line end would finish the argument.
    pub(crate) fn into_value(self) -> String {
        if self.is_group && !self.text.contains('\n') {
            return self.ungrouped().text;
        }
        if self.has_break { format!("(\n{}\n)", self.text) } else { self.text }
    }
}

fn space(breaks: bool) -> char {
    if breaks { '\n' } else { ' ' }
}

fn separated(items: impl IntoIterator<Item = (Code, bool)>) -> String {
    let (mut text, mut has_breaks) = (String::new(), false);
    for (item, starts_line) in items {
        let separator = match (text.is_empty(), starts_line) {
            (true, false) => "",
            (true, true) => "\n",
            (false, false) => ", ",
            (false, true) => ",\n",
        };
        text.extend([separator, &item.text]);
        has_breaks |= starts_line;
    }
    if has_breaks { text + ",\n" } else { text }
}
