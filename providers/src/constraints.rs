//! Version constraints. Providers have rules of their own, stricter than those for modules and
//! `required_version`.

use std::fmt;

use crate::version::{Version, VersionError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operator {
    Equal,
    NotEqual,
    Greater,
    AtLeast,
    Less,
    AtMost,
    /// `~>`: only the last number written may grow.
    Pessimistic,
}

/// Longest first, and the empty spelling last.
const OPERATORS: [(&str, Operator); 8] = [
    ("~>", Operator::Pessimistic),
    (">=", Operator::AtLeast),
    ("<=", Operator::AtMost),
    ("!=", Operator::NotEqual),
    (">", Operator::Greater),
    ("<", Operator::Less),
    ("=", Operator::Equal),
    ("", Operator::Equal),
];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Constraint {
    text: Box<str>,
    operator: Operator,
    version: Version,
    numbers_written: usize,
    is_for_provider: bool,
}

/// Constraints that must all hold. The default has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constraints(Vec<Constraint>);

impl Constraints {
    /// Reads the `version` of a provider requirement.
    pub fn parse_provider(text: &str) -> Result<Self, VersionError> {
        Self::parse(text, true)
    }

    /// Reads `required_version`, or the `version` of a module call.
    pub fn parse_core(text: &str) -> Result<Self, VersionError> {
        Self::parse(text, false)
    }

    fn parse(text: &str, is_for_provider: bool) -> Result<Self, VersionError> {
        let parse = |part: &str| Constraint::parse(part.trim_ascii(), is_for_provider);
        text.split(',').map(parse).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Terraform refuses these in `required_version`.
    pub fn names_prerelease(&self) -> bool {
        self.0.iter().any(|constraint| constraint.version.is_prerelease())
    }

    /// Adds the constraints of `other`.
    pub fn require(&mut self, other: &Self) {
        for constraint in &other.0 {
            if !self.0.contains(constraint) {
                self.0.push(constraint.clone());
            }
        }
    }

    pub fn allows(&self, version: &Version) -> bool {
        // A prerelease of a provider is only ever chosen by its exact number.
        let is_hidden = version.is_prerelease()
            && self.0.iter().all(|constraint| constraint.is_for_provider)
            && !self.exact_versions().any(|exact| exact == version);
        !is_hidden && self.0.iter().all(|constraint| constraint.allows(version))
    }

    /// The highest of the lower bounds: no older version is allowed.
    pub fn lower_bound(&self) -> Option<&Version> {
        let is_upper =
            |operator| matches!(operator, Operator::Less | Operator::AtMost | Operator::NotEqual);
        let bounds = self.0.iter().filter(|constraint| !is_upper(constraint.operator));
        bounds.map(|constraint| &constraint.version).max_by(|a, b| a.precedence(b))
    }

    /// The one version allowed, if there is only one.
    pub fn pinned(&self) -> Option<&Version> {
        let squeezed = self.lower_bound().filter(|lowest| self.ends_at(lowest));
        self.exact_versions().chain(squeezed).find(|version| self.allows(version))
    }

    /// Whether an upper bound rules out every release after `version`.
    fn ends_at(&self, version: &Version) -> bool {
        let number = |index| version.numbers().get(index).copied().unwrap_or(0);
        let next = Version::new(number(0), number(1), number(2).saturating_add(1));
        self.0.iter().any(|constraint| {
            matches!(constraint.operator, Operator::Less | Operator::AtMost)
                && !constraint.allows(&next)
        })
    }

    fn exact_versions(&self) -> impl Iterator<Item = &Version> {
        let exact = self.0.iter().filter(|constraint| constraint.operator == Operator::Equal);
        exact.map(|constraint| &constraint.version)
    }
}

impl Constraint {
    fn parse(text: &str, is_for_provider: bool) -> Result<Self, VersionError> {
        let parsed = OPERATORS.iter().find_map(|&(sign, operator)| {
            let operand = text.strip_prefix(sign)?;
            Some((operator, operand, Version::parse(operand.trim_ascii_start())?))
        });
        let Some((operator, operand, (version, numbers_written))) = parsed else {
            return Err(VersionError(explain(text)));
        };
        if is_for_provider && let Some(rule) = broken_provider_rule(operand, numbers_written) {
            return Err(VersionError(format!(
                "`{text}` is not a valid provider version constraint: {rule}"
            )));
        }
        Ok(Self { text: text.into(), operator, version, numbers_written, is_for_provider })
    }

    fn allows(&self, version: &Version) -> bool {
        let order = version.precedence(&self.version);
        let is_same = if self.is_for_provider { *version == self.version } else { order.is_eq() };
        match self.operator {
            Operator::Equal => is_same,
            Operator::NotEqual => !is_same,
            _ if !self.is_for_provider && !self.core_range_admits(version) => false,
            Operator::Greater => order.is_gt(),
            Operator::AtLeast => order.is_ge(),
            Operator::Less => order.is_lt(),
            Operator::AtMost => order.is_le(),
            Operator::Pessimistic => order.is_ge() && self.is_below_next_series(version),
        }
    }

    fn is_below_next_series(&self, version: &Version) -> bool {
        let fixed = self.numbers_written - 1;
        match (self.is_for_provider, self.version.numbers()) {
            (true, &[major, minor, _]) if fixed == 2 => {
                *version < Version::new(major, minor + 1, 0)
            }
            (true, &[major, ..]) => *version < Version::new(major + 1, 0, 0),
            // Unlike for a provider, `~> 1` has no upper bound here.
            (_, numbers) => version.numbers().get(..fixed) == numbers.get(..fixed),
        }
    }

    /// A range takes in prereleases only of the very release whose prerelease it names.
    fn core_range_admits(&self, version: &Version) -> bool {
        let (bound, is_pessimistic) = (&self.version, self.operator == Operator::Pessimistic);
        if version.is_prerelease() {
            return bound.is_prerelease() && bound.numbers() == version.numbers();
        }
        !is_pessimistic
            || !bound.is_prerelease() && bound.numbers().len() <= version.numbers().len()
    }
}

fn broken_provider_rule(operand: &str, numbers_written: usize) -> Option<&'static str> {
    let version = operand.strip_prefix(' ').unwrap_or(operand);
    let suffix = version.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    Some(match () {
        () if version.starts_with(char::is_whitespace) => {
            "put at most one space after the operator"
        }
        () if version.starts_with('v') => "leave out the `v`",
        () if numbers_written > 3 => "a version has at most three numbers",
        () if suffix.contains('~') => "a version cannot hold `~`",
        () if suffix.starts_with(char::is_alphabetic) => "a prerelease name follows a dash",
        () => return None,
    })
}

fn explain(text: &str) -> String {
    let advice = match () {
        () if text.is_empty() => return "a constraint is empty; write one such as `>= 1.2`".into(),
        () if text.starts_with("=>") => "write `>=`",
        () if text.starts_with("=<") => "write `<=`",
        () if text.starts_with("==") => "write `=`",
        () if text.contains("||") => "alternatives with `||` are not supported",
        () if text.contains(['^', '*']) || text.ends_with(".x") => {
            "to allow any 1.x write `~> 1.0`"
        }
        () => {
            "write one of `=`, `!=`, `>`, `>=`, `<`, `<=` or `~>` and a version, with commas between constraints"
        }
    };
    format!("`{text}` is not a version constraint: {advice}")
}

impl fmt::Display for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self.0.iter().map(|constraint| &*constraint.text).collect::<Vec<_>>().join(", "),
        )
    }
}

/// The expected answers are those of Terraform 1.15.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_bad_syntax_everywhere() {
        let texts = "; ;>= 1.0 < 2;=> 1.0;=< 1.0;== 1.0;^1.0;~1.0;1.*;1.x;*;>= 1.0,;,>= 1.0;1.0 || 2.0;1.;\
            1..2;1.0.0+;1.0.0 - 2.0.0;99999999999999999999;1.0.0-a_b;1.0.0-a..b;>;V1.0;< = 1";
        for text in texts.split(';') {
            assert!(Constraints::parse_core(text).is_err(), "{text}");
            assert!(Constraints::parse_provider(text).is_err(), "{text}");
        }
    }

    #[test]
    fn providers_are_stricter() {
        for text in
            ["v1.2.3", "= v1.2.3", ">=  1.0", ">=\t1.0", "1.2.3.0", "1.0.0beta", "1.0.0-a~b"]
        {
            assert!(Constraints::parse_core(text).is_ok(), "{text}");
            assert!(Constraints::parse_provider(text).is_err(), "{text}");
        }
    }

    #[test]
    fn selects_the_provider_that_terraform_installs() {
        let available = "0.1.0 0.2.0 1.0.0 1.0.5 1.2.0 1.2.3 1.2.9 1.3.0-beta.1 1.3.0 1.9.0 2.0.0-rc1 2.0.0 3.0.0-a";
        for (text, newest) in [
            ("1", "1.0.0"),
            (" 1.2 ", "1.2.0"),
            ("01.02.03", "1.2.3"),
            (">= 1.0 ,< 2", "1.9.0"),
            (">= 1.0.0-", "2.0.0"),
            ("~>1", "1.9.0"),
            ("~> 0.1", "0.2.0"),
            ("~> 1.0.0", "1.0.5"),
            ("<= 1.2", "1.2.0"),
            ("> 1.2, <1.2.9", "1.2.3"),
            ("!= 2", "1.9.0"),
            ("1.3-beta.1", "1.3.0-beta.1"),
            ("1.3.0-beta.1, ~> 1.2.0", "1.3.0-beta.1"),
            ("~> 1.3.0-beta.1", "1.3.0"),
            (">= 1.3.0-beta.1, < 1.3.0", ""),
            ("1.0.0+m", ""),
        ] {
            let constraints = Constraints::parse_provider(text).unwrap();
            let chosen =
                available.split(' ').rfind(|version| constraints.allows(&version.parse().unwrap()));
            assert_eq!(chosen.unwrap_or(""), newest, "{text}");
        }
    }

    #[test]
    fn checks_required_version() {
        let allows =
            |text: &str| Constraints::parse_core(text).unwrap().allows(&Version::new(1, 15, 5));
        for text in ["~> 1", "~> 0", "~> 1.14", "~> 1.15.0", "1.15.5.0", "1.15.5+m", "> 1.15"] {
            assert!(allows(text), "{text}");
        }
        for text in ["~> 1.14.0", "~> 1.15.5.0", "1.15", "<= 1.15"] {
            assert!(!allows(text), "{text}");
        }
    }
}
