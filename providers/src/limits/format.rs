//! Well-known forms of strings. Where parsers differ, each is read as the most lenient one does.

use std::net::{IpAddr, Ipv4Addr};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use tfhint_values::functions::matches_pattern;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Arn,
    Boolean,
    Cidr,
    /// A CIDR block with no bit set after its prefix.
    Network,
    DailyWindow,
    Duration,
    IpAddress,
    Json,
    Number,
    Timestamp,
    Url,
    Uuid,
    WeeklyWindow,
}

impl Format {
    pub fn fits(self, text: &str) -> bool {
        let matches = |pattern| matches_pattern(pattern, text) != Some(false);
        match self {
            Self::Arn => text.starts_with("arn:") && text.matches(':').count() >= 5,
            Self::Boolean => {
                ["0", "1", "t", "f", "true", "false"].iter().any(|b| b.eq_ignore_ascii_case(text))
            }
            Self::Cidr => host_bits(text).is_some(),
            Self::Network => host_bits(text) == Some(0),
            Self::DailyWindow => matches(r"^\d+:\d+-\d+:\d+$"),
            Self::WeeklyWindow => matches(r"^[[:alpha:]]{3}:\d+:\d+-[[:alpha:]]{3}:\d+:\d+$"),
            Self::Duration => matches(r"^[-+]?(0|([\d.]+(ns|us|µs|μs|ms|s|m|h))+)$"),
            Self::IpAddress => address(text.split('%').next().unwrap_or(text)).is_some(),
            Self::Json => serde_json::from_str::<IgnoredAny>(text).is_ok(),
            Self::Number => {
                text.parse::<f64>().is_ok() || matches(r"^[-+]?\d[[:xdigit:]xXoOpP_]*$")
            }
            Self::Timestamp => {
                matches(r"(?i)^\d{4}-\d\d-\d\dT\d\d?:\d\d:\d\d([.,]\d+)?(Z|[-+]\d\d:\d\d)$")
            }
            Self::Url => text.contains("//"),
            Self::Uuid => matches(r"^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$"),
        }
    }

    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Arn => "an ARN",
            Self::Boolean => "`true` or `false`",
            Self::Cidr => "a CIDR block such as `10.0.0.0/16`",
            Self::Network => "a CIDR block that starts at its first address, such as `10.0.0.0/16`",
            Self::DailyWindow => "a time of day such as `03:00-04:00`",
            Self::WeeklyWindow => "a time of the week such as `mon:03:00-mon:04:00`",
            Self::Duration => "a duration such as `1h30m`",
            Self::IpAddress => "an IP address",
            Self::Json => "JSON",
            Self::Number => "a number",
            Self::Timestamp => "a time such as `2030-01-02T15:04:05Z`",
            Self::Url => "a URL",
            Self::Uuid => "a UUID",
        }
    }
}

/// Providers built with Go before 1.17 allow leading zeros.
fn address(text: &str) -> Option<IpAddr> {
    text.parse().ok().or_else(|| {
        let octets: Option<Vec<u8>> = text.split('.').map(|part| part.parse().ok()).collect();
        Some(Ipv4Addr::from(<[u8; 4]>::try_from(octets?).ok()?).into())
    })
}

/// The part of a CIDR block's address that lies after its prefix.
fn host_bits(text: &str) -> Option<u128> {
    let (start, prefix) = text.split_once('/')?;
    let (bits, width) = match address(start)? {
        IpAddr::V4(start) => (u128::from(start.to_bits()), 32_u32),
        IpAddr::V6(start) => (start.to_bits(), 128),
    };
    let free = width.checked_sub(prefix.parse().ok()?)?;
    Some(bits & u128::MAX.checked_shr(128 - free).unwrap_or(0))
}
