//! FolderCalls that began or ceased to fail, which changes the result of a `try` or `can` around them.

use tfhint_syntax::{BinaryOperator, Call, Expr, ExprKind};
use tfhint_values::{Type, Value};

use super::{Keeper, NEW_FUNCTIONS};
use crate::release::MinorRelease;

/// `cidrsubnet` and `cidrhost` take large numbers.
const LARGE_NETWORKS: MinorRelease = MinorRelease::new(0, 14);
/// `cidrnetmask` refuses IPv6.
const IPV4_MASKS: MinorRelease = MinorRelease::new(1, 2);
/// `timeadd` and `formatdate` keep to RFC 3339.
const STRICT_TIMESTAMPS: MinorRelease = MinorRelease::new(1, 6);

impl<'a> Keeper<'_, 'a> {
    pub(super) fn caught_difference(&mut self, expr: Expr<'a>) {
        let can_differ = matches!(expr.kind(), ExprKind::Call(_) | ExprKind::Binary { .. });
        if !can_differ || !self.place.is_guarded(expr) {
            return;
        }
        if self.is_crossed(NEW_FUNCTIONS) {
            self.caught_error(expr);
        }
        if let Some((release, change)) = expr.as_call().and_then(|call| self.change_in(call))
            && self.is_crossed(release)
        {
            let message = format!(
                "Before Terraform {release}, {change}. Check that the `try` or `can` here still \
                 gives the value that you need."
            );
            self.todo(expr, release, &message);
        }
    }

    /// The release that changed whether this call fails, and how.
    fn change_in(&self, call: Call<'a>) -> Option<(MinorRelease, String)> {
        let name = call.function();
        let has_text = |index, is: fn(&str) -> bool| {
            self.argument(call, index).iter().filter_map(Value::as_str).any(is)
        };
        let is_open = |index| !self.argument(call, index).iter().any(Value::is_known);
        let may_be_ipv6 = || has_text(0, is_ipv6) || is_open(0);
        let reaches = |index, limit: f64| {
            let numbers = self.argument(call, index).into_iter();
            let texts = numbers.filter_map(|number| number.convert(&Type::STRING).ok());
            texts.filter_map(|text| text.as_str()?.parse().ok()).any(|number: f64| number >= limit)
        };
        let (release, change) = match name {
            // Where a later release is allowed, this is the usual test for an IPv4 prefix.
            "cidrnetmask"
                if has_text(0, is_ipv6) || self.era.is_before(IPV4_MASKS) && is_open(0) =>
            {
                (IPV4_MASKS, "accepted an IPv6 prefix, and today it fails on one")
            }
            "cidrsubnet" if reaches(1, 33.0) && may_be_ipv6() => {
                (LARGE_NETWORKS, "failed on more than 32 new bits, and today it does not")
            }
            "cidrhost" if reaches(1, 2f64.powi(63)) && may_be_ipv6() => {
                (LARGE_NETWORKS, "failed on a host number of 2^63 or more, and today it does not")
            }
            "timeadd" | "formatdate"
                if has_text(usize::from(name == "formatdate"), is_loose_timestamp) =>
            {
                let change = "accepted a timestamp with a one-digit hour or an offset out of \
                              range, and today it fails on one";
                (STRICT_TIMESTAMPS, change)
            }
            // Where its first release is allowed, the call shows that the module runs under it.
            _ => {
                let first = MinorRelease::first_with_function(name)?;
                self.era
                    .is_before(first)
                    .then_some((first, "did not exist, so this call always failed"))?
            }
        };
        Some((release, format!("`{name}` {change}")))
    }

    /// What failed in 0.12 and works today changes the result of a `try` or `can` around it.
    fn caught_error(&mut self, expr: Expr<'a>) {
        let may_be_null = |part: Expr<'a>| self.may_be(part, Value::is_null);
        let what = match expr.kind() {
            ExprKind::Call(call) => match call.function() {
                name @ ("coalescelist" | "jsonencode" | "merge")
                    if call.arguments().any(may_be_null) || self.expands_null(call) =>
                {
                    format!("`{name}` failed on null")
                }
                "flatten"
                    if (call.arguments().filter_map(Expr::as_tuple).flatten()).any(may_be_null) =>
                {
                    "`flatten` failed on a null list".to_owned()
                }
                "element"
                    if self
                        .argument(call, 1)
                        .iter()
                        .any(|i| i.as_number().is_some_and(|i| i.is_negative())) =>
                {
                    "`element` failed on a negative index".to_owned()
                }
                _ => return,
            },
            ExprKind::Binary {
                operator: operator @ (BinaryOperator::And | BinaryOperator::Or),
                left,
                right,
            } if self.place.guards(left, right) => {
                format!("`{}` failed if its right side did, whatever its left", operator.symbol())
            }
            _ => return,
        };
        let message = format!(
            "In Terraform 0.12 {what}, and today it does not. Check that the `try` or `can` here \
             does not rely on that failure."
        );
        self.todo(expr, NEW_FUNCTIONS, &message);
    }

    fn expands_null(&self, call: Call<'a>) -> bool {
        let has_null = |list: &Value| list.elements().iter().any(Value::is_null);
        call.expands() && call.arguments().last().is_some_and(|list| self.may_be(list, has_null))
    }
}

fn is_ipv6(prefix: &str) -> bool {
    prefix.contains(':') && prefix.contains('/')
}

/// As `2020-01-01T1:00:00Z` and `2020-01-01T01:00:00+24:00` are.
fn is_loose_timestamp(text: &str) -> bool {
    let Some((_, time)) = text.split_once('T') else { return false };
    let offset = time.split_once(['+', '-']).and_then(|(_, offset)| offset.split_once(':'));
    time.find(':') == Some(1)
        || offset.is_some_and(|(hours, minutes)| hours > "23" || minutes > "59")
}
