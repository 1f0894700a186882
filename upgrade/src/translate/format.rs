//! `format` and `formatlist`. In 0.11 a verb that did not fit its argument printed a complaint
//! such as `%!d(string=7)`; today the argument is converted, or the call fails.

use super::Translator;
use super::expression::Typed;
use super::functions::{derived_string, rebuilt};
use super::types::{Layer, May, Old};
use crate::legacy::interpolation::Call;

impl Translator<'_, '_> {
    pub(super) fn format(&mut self, call: &Call) -> Typed {
        let is_over_lists = call.name == "formatlist";
        let mut arguments = self.arguments(call).into_iter();
        let pattern = self.as_text(arguments.next().unwrap_or_else(|| Typed::string("")));
        let known = pattern.literal.as_ref().or(pattern.ty.facts.samples.first());
        let verbs = known.map(|pattern| verbs(pattern)).unwrap_or_default();
        let last_used = verbs.iter().map(|(position, _)| position + 1).max().unwrap_or(0);
        if pattern.literal.is_some() && last_used != arguments.len() {
            self.todo(format!(
                "This `{}` call has more or fewer arguments than `%` verbs. Terraform 0.11 put \
                 an error text into the result, and later releases fail. Give each verb one \
                 argument.",
                call.name
            ));
        }
        let has_text =
            pattern.literal.as_ref().is_some_and(|text| !text.is_empty() && !text.starts_with('%'));

        let mut converted = vec![pattern];
        for (position, argument) in arguments.enumerate() {
            let used = verbs.iter().filter(|(used, _)| *used == position);
            let letters: Vec<char> = used.map(|(_, letter)| *letter).collect();
            let is_printable = argument.ty.layers.is_empty() || is_over_lists;
            if let Some(letter) = letters.iter().find(|l| !is_printable || !fits(**l, &argument)) {
                self.todo(format!(
                    "In Terraform 0.11 `%{letter}` printed this argument differently: a value of \
                     the wrong type gave text such as `%!d(string=7)`. Check that today's result \
                     is what was meant."
                ));
            }
            converted.push(self.printable(argument, &letters));
        }
        let mut ty = derived_string(&converted);
        ty.facts.may = ty.facts.may.without(May::EMPTY.when(has_text));
        Typed::new(
            rebuilt(call, converted),
            if is_over_lists { ty.inside(Layer::List) } else { ty },
        )
    }

    fn printable(&mut self, argument: Typed, letters: &[char]) -> Typed {
        // Today `%v` prints a number of a million or more with an exponent.
        let is_large = |sample: &String| sample.parse::<f64>().is_ok_and(|n| n.abs() >= 1e6);
        let needs_string = letters.contains(&'v')
            && argument.ty.may(May::NUMBER)
            && argument.ty.facts.samples.iter().any(is_large);
        match (argument.ty.is_list(), argument.ty.old) {
            (true, _) if needs_string => self.as_strings(argument),
            (true, _) => {
                self.texts_in(&argument, Layer::List);
                argument
            }
            (_, Old::Float) if !letters.contains(&'v') => argument,
            _ if needs_string => self.as_string(argument),
            _ if argument.ty.is_opaque() => self.as_data(argument),
            _ => self.as_text(argument),
        }
    }
}

/// Whether the verb prints the argument the same in both dialects.
fn fits(letter: char, argument: &Typed) -> bool {
    let has_escapes =
        |sample: &String| sample.contains(|c: char| "<>&".contains(c) || c.is_control());
    match (letter, argument.ty.old) {
        ('q', Old::String) => !argument.ty.facts.samples.iter().any(has_escapes),
        ('v', _) | ('s', Old::String) | ('t', Old::Bool) => true,
        ('d' | 'b' | 'o' | 'x' | 'X', Old::Integer) => true,
        ('f' | 'e' | 'E' | 'g' | 'G', Old::Float) => true,
        _ => false,
    }
}

/// The letter of each verb, with the position of the argument that it prints.
fn verbs(pattern: &str) -> Vec<(usize, char)> {
    let (mut verbs, mut position, mut rest) = (Vec::new(), 0usize, pattern);
    while let Some((_, verb)) = rest.split_once('%') {
        let tail = verb.trim_start_matches(|c: char| c.is_ascii_digit() || "+-# .[]".contains(c));
        let options = &verb[..verb.len() - tail.len()];
        let chosen = options.split(['[', ']']).nth(1).and_then(|n| n.parse::<u16>().ok());
        position = chosen.map_or(position, |number| usize::from(number).saturating_sub(1));
        let mut characters = tail.chars();
        if let Some(letter) = characters.next().filter(|letter| *letter != '%') {
            verbs.push((position, letter));
            position += 1;
        }
        rest = characters.as_str();
    }
    verbs
}
