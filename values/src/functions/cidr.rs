//! Arithmetic on IP networks.
//!
//! No crate of networks will do: like Go, Terraform takes leading zeros in an address, and gives a
//! result for negative and oversized numbers that such crates refuse.

use std::net::{Ipv4Addr, Ipv6Addr};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::signature::{Function, Origin, function, number, string};
use super::{Call, Outcome, failed};
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    let prefix = || string("prefix");
    vec![
        function(
            "cidrhost",
            "The address of a host in a network; negative numbers count from the end.",
            [prefix(), number("host")],
            Type::STRING,
            host,
        ),
        function("cidrnetmask", "The mask of an IPv4 network.", [prefix()], Type::STRING, netmask),
        function(
            "cidrsubnet",
            "The subnet with a given number, in a network whose prefix is extended \
             by some bits.",
            [prefix(), number("new_bits"), number("number")],
            Type::STRING,
            subnet,
        ),
        function(
            "cidrsubnets",
            "Consecutive subnets of a network, each of its own size.",
            [prefix()],
            Type::list(Type::STRING),
            subnets,
        )
        .and_more(number("new_bits")),
        function(
            "cidrcontains",
            "Whether a network holds an address or another network.",
            [prefix(), string("inner")],
            Type::BOOL,
            contains,
        )
        .only_in(Origin::Tofu),
    ]
}

#[derive(Clone, Copy)]
struct Network {
    first: u128,
    prefix: u32,
    /// 32 or 128.
    bits: u32,
}

/// The number with the lowest `bits` bits set.
fn ones(bits: u32) -> u128 {
    u128::MAX.checked_shr(128 - bits).unwrap_or(0)
}

/// Terraform allows leading zeros, where the standard parser refuses them.
fn address(text: &str) -> Option<(u128, u32)> {
    if text.contains(':') {
        let plain = |part: &str| match u16::from_str_radix(part, 16) {
            Ok(group) if !part.starts_with('+') => format!("{group:x}"),
            _ => address(part)
                .map_or(part.into(), |(v4, _)| Ipv4Addr::from_bits(v4 as u32).to_string()),
        };
        let text = text.split(':').map(plain).collect::<Vec<_>>().join(":");
        return text.parse::<Ipv6Addr>().ok().map(|address| (address.to_bits(), 128));
    }
    let octets: Vec<u8> = text
        .split('.')
        .map(|octet| octet.parse().ok().filter(|_| !octet.starts_with('+')))
        .collect::<Option<_>>()?;
    Some((u32::from_be_bytes(octets.try_into().ok()?).into(), 32))
}

impl Network {
    fn parse(text: &str) -> Option<Self> {
        let (start, prefix) = text.split_once('/')?;
        let (start, bits) = address(start)?;
        let prefix =
            prefix.parse().ok().filter(|&length| length <= bits && !prefix.starts_with('+'))?;
        Some(Self { first: start & !ones(bits - prefix), prefix, bits })
    }

    fn of(call: &Call<'_>) -> Outcome<Self> {
        Self::parse(call.text(0))
            .ok_or_else(|| failed("This is not a CIDR prefix such as `10.0.0.0/16`.").at(0))
    }

    /// Terraform mixes up the two families for an IPv4 address written as IPv6.
    fn is_mapped(self) -> bool {
        self.bits == 128 && Ipv6Addr::from_bits(self.first).to_ipv4_mapped().is_some()
    }

    fn last(self) -> u128 {
        self.first | ones(self.bits - self.prefix)
    }

    fn show(self, address: u128) -> String {
        if self.bits == 32 {
            Ipv4Addr::from_bits(address as u32).to_string()
        } else {
            Ipv6Addr::from_bits(address).to_canonical().to_string()
        }
    }

    fn value(self) -> Value {
        format!("{}/{}", self.show(self.first), self.prefix).into()
    }
}

fn too_long(network: Network, position: usize) -> crate::error::Error {
    failed(format!("The extended prefix would be longer than {} bits.", network.bits)).at(position)
}

fn host(call: &Call<'_>) -> Outcome {
    let (network, number) = (Network::of(call)?, call.number(1)?);
    if network.is_mapped() {
        return call.approximate();
    }
    let no_host = || failed("The network has no host of that number.").at(1);
    let number = number.to_integer().ok_or_else(no_host)?;
    let highest = BigInt::from(network.last() - network.first);
    let is_negative = number < BigInt::ZERO;
    // Terraform checks only the lowest 64 bits of a positive number, and reads them as signed.
    let lowest_bits = number.iter_u64_digits().next().unwrap_or(0).cast_signed();
    let offset = if is_negative { &highest + number + 1 } else { number };
    let is_valid = is_negative || BigInt::from(lowest_bits) <= highest;
    let offset = offset.to_u128().filter(|&offset| is_valid && offset <= ones(network.bits));
    Ok(network.show(network.first | offset.ok_or_else(no_host)?).into())
}

fn netmask(call: &Call<'_>) -> Outcome {
    match Network::of(call)? {
        network if network.is_mapped() => call.approximate(),
        network if network.bits == 32 => Ok(network.show(!ones(32 - network.prefix)).into()),
        _ => Err(failed("Only an IPv4 network has a mask.").at(0)),
    }
}

/// As in Terraform, a negative number or a negative count of bits gives a result, if a useless one.
fn subnet(call: &Call<'_>) -> Outcome {
    let (network, added) = (Network::of(call)?, call.whole(1)?);
    let no_part =
        || failed("The subnet number `netnum` is too large for that many `newbits`.").at(2);
    let number = call.number(2)?.to_integer().ok_or_else(no_part)?;
    if network.is_mapped() {
        return call.approximate();
    }
    let prefix = i64::from(network.prefix).saturating_add(added);
    let shift = i64::from(network.bits).saturating_sub(prefix).min(256);
    if shift < 0 {
        return Err(too_long(network, 1));
    }
    let lowest_bits = number.iter_u64_digits().next().unwrap_or(0);
    if (0..64).contains(&added) && lowest_bits >> added != 0 {
        return Err(no_part());
    }
    let first = BigInt::from(network.first) | number << shift;
    let first = first.magnitude().to_u128().filter(|&first| first <= ones(network.bits));
    let first = first.ok_or_else(no_part)?;
    Ok(u32::try_from(prefix)
        .map_or("<nil>".into(), |prefix| Network { first, prefix, ..network }.value()))
}

fn subnets(call: &Call<'_>) -> Outcome {
    let network = Network::of(call)?;
    if network.is_mapped() {
        return call.approximate();
    } else if network.first == 0 && call.arguments.len() > 1 {
        return Err(failed("Terraform cannot divide a network that starts at address zero.").at(0));
    }
    let (mut parts, mut free) = (Vec::new(), Some(network.first));
    for position in 1..call.arguments.len() {
        if !(1..=32).contains(&call.whole(position)?) {
            return Err(failed("Each subnet must extend the prefix by 1 to 32 bits.").at(position));
        }
        let prefix = network.prefix + call.whole(position)? as u32;
        if prefix > network.bits {
            return Err(too_long(network, position));
        }
        let size = ones(network.bits - prefix);
        let first = free
            .and_then(|free| free.checked_add(size))
            .map(|end| end & !size)
            .filter(|&first| first | size <= network.last());
        let part = Network {
            first: first.ok_or_else(|| {
                failed("The network has no room left for this subnet.").at(position)
            })?,
            prefix,
            ..network
        };
        free = part.last().checked_add(1);
        parts.push(part.value());
    }
    call.sequence(parts)
}

fn contains(call: &Call<'_>) -> Outcome {
    let single =
        || address(call.text(1)).map(|(first, bits)| Network { first, prefix: bits, bits });
    let (outer, inner) = (Network::of(call)?, Network::parse(call.text(1)).or_else(single));
    let inner = inner.filter(|inner| inner.bits == outer.bits).ok_or_else(|| {
        failed("This is not an address or a CIDR prefix of the same IP version as the network.")
            .at(1)
    })?;
    Ok((outer.first <= inner.first && inner.last() <= outer.last()).into())
}
