//! Functions on timestamps and durations.

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, SecondsFormat, TimeDelta, Timelike,
};

use super::signature::{Function, function, string};
use super::{Call, Outcome, failed};
use crate::types::Type;

type Time = DateTime<FixedOffset>;

pub(super) fn all() -> Vec<Function> {
    vec![
        function(
            "timestamp",
            "The time of the apply, which differs on every run.",
            [],
            Type::STRING,
            |call| call.unknown(),
        ),
        function(
            "plantimestamp",
            "The time of the plan, which differs on every run.",
            [],
            Type::STRING,
            |call| call.approximate(),
        ),
        function(
            "timeadd",
            "A time plus a duration such as `1h30m`.",
            [string("time"), string("duration")],
            Type::STRING,
            add,
        ),
        function(
            "timecmp",
            "-1, 0 or 1, as the first time is before, at or after the second.",
            [string("first"), string("second")],
            Type::NUMBER,
            |call| Ok((instant(call, 0)?.cmp(&instant(call, 1)?) as i64).into()),
        ),
        function(
            "formatdate",
            "Writes a time in a pattern such as `YYYY-MM-DD`.",
            [string("pattern"), string("time")],
            Type::STRING,
            format_date,
        ),
    ]
}

fn parsed(text: &str) -> Option<Time> {
    // The library also takes small letters, a space and leap seconds.
    Time::parse_from_rfc3339(text).ok().filter(|time| {
        text.is_ascii() && !text.contains(['t', 'z', ' ']) && time.nanosecond() < 1_000_000_000
    })
}

fn not_a_time(position: usize) -> crate::error::Error {
    failed("This is not a time such as `2030-01-31T12:00:00Z`.").at(position)
}

fn time(call: &Call<'_>, position: usize) -> Outcome<Time> {
    parsed(call.text(position)).ok_or_else(|| not_a_time(position))
}

/// `timecmp` also takes an hour of one digit, a decimal comma, and an offset of up to `24:60`.
fn instant(call: &Call<'_>, position: usize) -> Outcome<Time> {
    let read = |text: &str| {
        let (date, rest) = text.split_once('T')?;
        let (clock, zone) = rest.split_at(rest.find(['Z', '+', '-'])?);
        let zero = if clock.find(':') == Some(1) { "0" } else { "" };
        let local = parsed(&format!("{date}T{zero}{}Z", clock.replace(',', ".")))?;
        if zone == "Z" {
            return Some(local);
        }
        let part = |digits: &str, most| {
            digits.parse::<i64>().ok().filter(|n| digits.len() == 2 && *n <= most)
        };
        let (hours, minutes) = zone[1..].split_once(':').filter(|_| !zone.starts_with('Z'))?;
        let offset = TimeDelta::minutes(part(hours, 24)? * 60 + part(minutes, 60)?);
        local.checked_sub_signed(if zone.starts_with('-') { -offset } else { offset })
    };
    read(call.text(position)).ok_or_else(|| not_a_time(position))
}

fn text_of(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true).trim_start_matches('+').into()
}

/// A YAML timestamp in normal form.
pub(super) fn yaml_timestamp(text: &str) -> Option<String> {
    text.split_once('-')
        .filter(|(year, _)| year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit()))?;
    let zoned = || {
        Time::parse_from_str(
            &text.replace('t', "T").replace('Z', "+00:00"),
            "%Y-%m-%dT%H:%M:%S%.f%:z",
        )
        .ok()
    };
    let local = || {
        NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S%.f")
            .ok()
            .or_else(|| NaiveDate::parse_from_str(text, "%Y-%m-%d").ok()?.and_hms_opt(0, 0, 0))
    };
    zoned().or_else(|| Some(local()?.and_utc().fixed_offset())).map(text_of)
}

fn add(call: &Call<'_>) -> Outcome {
    let (start, length) = (time(call, 0)?, duration(call.text(1)));
    let end = length.and_then(|length| start.checked_add_signed(length));
    Ok(text_of(end.ok_or_else(|| {
        failed("This is not a duration such as `1h30m`. The units are ns, us, ms, s, m and h.")
            .at(1)
    })?)
    .into())
}

fn duration(text: &str) -> Option<TimeDelta> {
    let mut rest = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_numeric = |character: char| character.is_ascii_digit() || character == '.';
    let mut total: i64 = 0;
    while rest != "0" || total != 0 || text.len() > 2 {
        let (amount, after) = rest.split_at(rest.find(|character| !is_numeric(character))?);
        let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let nanoseconds: i64 = match unit {
            "ns" => 1,
            "us" | "µs" | "μs" => 1_000,
            "ms" => 1_000_000,
            "s" => 1_000_000_000,
            "m" => 60_000_000_000,
            "h" => 3_600_000_000_000,
            _ => return None,
        };
        amount.parse::<f64>().ok()?;
        let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
        let part = (format!("0.{fraction}").parse::<f64>().ok()? * nanoseconds as f64) as i64;
        total = total.checked_add(
            format!("0{whole}").parse::<i64>().ok()?.checked_mul(nanoseconds)?.checked_add(part)?,
        )?;
        rest = after;
        if rest.is_empty() {
            break;
        }
    }
    Some(TimeDelta::nanoseconds(if text.starts_with('-') { -total } else { total }))
}

fn format_date(call: &Call<'_>) -> Outcome {
    let (time, mut rest, mut out) = (time(call, 1)?, call.text(0), String::new());
    while let Some(first) = rest.chars().next() {
        rest = if let Some(after) = rest.strip_prefix("''") {
            out.push('\'');
            after
        } else if first == '\'' {
            quoted(&rest[1..], &mut out)
                .ok_or_else(|| failed("A quote in the pattern is never closed.").at(0))?
        } else if first.is_ascii_alphabetic() {
            let after = rest.trim_start_matches(first);
            let unknown = || {
                failed(
                    "The format has letters that are not a date or time field. Put literal \
                     text in single quotes.",
                )
                .at(0)
            };
            out += &field(time, &rest[..rest.len() - after.len()]).ok_or_else(unknown)?;
            after
        } else {
            out.push(first);
            &rest[first.len_utf8()..]
        };
    }
    Ok(out.into())
}

/// Copies text up to its closing quote, and returns what follows.
fn quoted<'t>(text: &'t str, out: &mut String) -> Option<&'t str> {
    let (mut literal, mut after) = text.split_once('\'')?;
    loop {
        out.push_str(literal);
        let Some(more) = after.strip_prefix('\'') else { return Some(after) };
        out.push('\'');
        if more.is_empty() {
            return Some(more);
        }
        (literal, after) = more.split_once('\'')?;
    }
}

fn field(time: Time, letters: &str) -> Option<String> {
    let is_utc = time.offset().local_minus_utc() == 0;
    let pattern = match letters {
        "YYYY" => return Some(format!("{:04}", time.year())),
        "YY" => "%y",
        "MMMM" => "%B",
        "MMM" => "%b",
        "MM" => "%m",
        "M" => "%-m",
        "DD" => "%d",
        "D" => "%-d",
        "EEEE" => "%A",
        "EEE" => "%a",
        "hh" => "%H",
        "h" => "%-H",
        "HH" => "%I",
        "H" => "%-I",
        "AA" => "%p",
        "aa" => "%P",
        "mm" => "%M",
        "m" => "%-M",
        "ss" => "%S",
        "s" => "%-S",
        "Z" if is_utc => "Z",
        "ZZZ" if is_utc => "UTC",
        "Z" | "ZZZZZ" => "%:z",
        "ZZZ" | "ZZZZ" => "%z",
        _ => return None,
    };
    Some(time.format(pattern).to_string())
}
