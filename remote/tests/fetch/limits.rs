//! Learning the limits of a provider whose validators answer as those of real ones do.

use std::collections::BTreeMap;

use prost::Message;
use rmp::Marker;
use tfhint_providers::{Relation, Scalar, Section, TypeLimits};

use crate::support::World;
use crate::support::provider::{Reply, attribute, field, message, schema_entry, small};

const TEXTS: [&str; 12] = [
    "cidr",
    "code",
    "edition",
    "hidden_arn",
    "liar",
    "mode",
    "name",
    "name_prefix",
    "open",
    "pair_a",
    "pair_b",
    "strict_mode",
];

#[derive(Message)]
struct Request {
    #[prost(string, tag = "1")]
    kind: String,
    #[prost(message, required, tag = "2")]
    config: Config,
}

#[derive(Message)]
struct Config {
    #[prost(bytes, tag = "1")]
    msgpack: Vec<u8>,
}

/// Each string and number that is set, by its key as the SDK writes it.
fn flatten(input: &mut &[u8], key: &str, found: &mut BTreeMap<String, String>) {
    let text = |input: &mut &[u8]| {
        let (text, rest) = rmp::decode::read_str_from_slice(*input).unwrap();
        *input = rest;
        text.to_owned()
    };
    match Marker::from_u8(input[0]) {
        Marker::Null => *input = &input[1..],
        Marker::FixExt1 => *input = &input[3..],
        Marker::FixStr(_) | Marker::Str8 | Marker::Str16 => {
            _ = found.insert(key[1..].into(), text(input))
        }
        Marker::FixArray(_) => (0..rmp::decode::read_array_len(input).unwrap())
            .for_each(|index| flatten(input, &format!("{key}.{index}"), found)),
        Marker::FixMap(_) | Marker::Map16 => (0..rmp::decode::read_map_len(input).unwrap())
            .for_each(|_| {
                let name = text(input);
                flatten(input, &format!("{key}.{name}"), found)
            }),
        _ => {
            _ = found.insert(
                key[1..].into(),
                rmp::decode::read_int::<i64, _>(input).unwrap().to_string(),
            )
        }
    }
}

fn errors(key: &str, value: &str, all: &BTreeMap<String, String>) -> Vec<String> {
    let listed = |list: &str| format!("expected {key} to be one of [{list}], got {value}");
    let is_any = |values: &[&str]| values.contains(&value);
    let number = value.parse::<i64>().unwrap_or(0);
    let unless = |is_fine: bool, message: String| (!is_fine).then_some(message);
    let is_plain = value.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
    let found = match key {
        "cidr" => vec![unless(
            is_any(&["", "10.0.0.0/24"]),
            format!("{value:?} is not a valid CIDR block"),
        )],
        "code" => vec![
            unless(
                (2..=4).contains(&value.len()),
                format!("expected length of code to be in the range (2 - 4), got {value}"),
            ),
            unless(
                is_plain,
                format!(
                    "expected value of code to match regular expression \"^[a-z0-9-]*$\", got {value}"
                ),
            ),
        ],
        "edition" => vec![unless(is_any(&["Basic", "Basic Plus"]), listed("Basic Basic Plus"))],
        "hidden_arn" => {
            vec![unless(value == "none" || value.starts_with("arn:"), listed("\"none\""))]
        }
        "liar" => vec![unless(
            value.len() <= 20,
            format!("expected length of liar to be in the range (0 - 10), got {value}"),
        )],
        "mode" => {
            vec![unless(["on", "off"].contains(&&*value.to_lowercase()), listed("\"on\" \"off\""))]
        }
        "strict_mode" => vec![unless(is_any(&["on", "off"]), listed("\"on\" \"off\""))],
        // As in the SDK, an argument that breaks a relation is not looked at further.
        "name" if all.contains_key("name_prefix") => {
            vec![Some("\"name\": conflicts with name_prefix".into())]
        }
        "name" => vec![
            unless(
                is_plain,
                "only lowercase letters, digits and hyphens allowed in \"name\"".into(),
            ),
            unless(value.len() <= 32, "\"name\" cannot be longer than 32 characters".into()),
        ],
        "open" if value != "none" && !value.starts_with("id-") => {
            vec![Some(listed("\"none\"")), Some("invalid value for open (must be an ID)".into())]
        }
        "pair_a" if !all.contains_key("pair_b") => {
            vec![Some("\"pair_a\": all of `pair_a,pair_b` must be specified".into())]
        }
        "pair_a" => vec![unless(value == "yes", listed("\"yes\""))],
        "rule.0.days" if number != 0 && !(7..=30).contains(&number) => {
            vec![
                Some(listed("0")),
                Some(format!("expected {key} to be in the range (7 - 30), got {value}")),
            ]
        }
        "rule.0.step" => vec![unless(
            number % 60 == 0,
            format!("expected {key} to be divisible by 60, got: {value}"),
        )],
        _ => Vec::new(),
    };
    found.into_iter().flatten().collect()
}

/// `trouble` may answer a call instead, given the type and what is set.
fn world(
    trouble: impl Fn(&str, &BTreeMap<String, String>) -> Option<Reply> + Send + Sync + 'static,
) -> World {
    let world = World::new();
    let number = |name| message(2, [field(1, name), field(2, "\"number\""), small(5, 1)]);
    let rule =
        message(3, [field(1, "rule"), message(2, [number("days"), number("step")]), small(3, 3)]);
    let block = [TEXTS.map(|name| attribute(name, &[])).concat(), rule];
    let other = schema_entry(2, "demo_other", &[attribute("mode", &[])]);
    world
        .provider
        .answer("GetProviderSchema", Some([schema_entry(2, "demo_thing", &block), other].concat()));
    world.provider.validate_with(move |request| {
        let (request, mut set) = (Request::decode(request).unwrap(), BTreeMap::new());
        flatten(&mut &request.config.msgpack[..], "", &mut set);
        // As in the SDK, the path of an error ends at a set.
        let diagnostics = set.iter().flat_map(|(key, value)| {
            let path = message(4, [message(1, [field(1, key.split('.').next().unwrap())])]);
            errors(key, value, &set)
                .into_iter()
                .map(move |text| message(1, [small(1, 1), field(2, text), path.clone()]))
        });
        trouble(&request.kind, &set)
            .unwrap_or_else(|| Reply::Answer(diagnostics.flatten().collect()))
    });
    world.configure("provider_installation {\n filesystem_mirror { path = \"ROOT/mirror\" }\n}");
    world.install("mirror", "1.0.0");
    world
}

fn synced<T>(world: &World, kind: &str, read: impl FnOnce(Option<&TypeLimits>) -> T) -> T {
    world.sync(world.need("1.0.0")).unwrap();
    let limits = world.cache.open_limits(&world.cache.list()[0]).unwrap();
    read(limits.as_ref().and_then(|limits| limits.of(Section::Resource, kind)))
}

fn has_limit(world: &World, kind: &str, name: &str) -> bool {
    synced(world, kind, |limits| limits.and_then(|limits| limits.top()?.argument(name)).is_some())
}

#[test]
fn keeps_what_probes_confirm_and_nothing_else() {
    let world = world(|_, _| None);
    synced(&world, "demo_thing", |limits| {
        let top = limits.unwrap().top().unwrap();
        let long = "a".repeat(33);
        for (name, allowed, refused) in [
            ("cidr", &["", "192.168.0.0/16"][..], &["192.168.0.1/16", "net"][..]),
            ("code", &["ab", "a-b1"], &["a", "abcde", "AB"]),
            ("edition", &["Basic", "Basic Plus"], &["Plus"]),
            ("hidden_arn", &["none", "arn:aws:s3:::b"], &["nothing"]),
            ("liar", &["fifteen letters"], &[]),
            ("mode", &["on", "OFF"], &["of", ""]),
            ("strict_mode", &["on"], &["OFF"]),
            ("name", &["a-1", &long[1..]], &["a_b", "aB", "a b", &long]),
            ("pair_a", &["yes"], &["no"]),
            ("open", &["none", "id-1"], &[]),
        ] {
            let allows = |text: &&str| {
                top.argument(name).is_none_or(|limit| limit.allows(Scalar::Text(text)))
            };
            assert!(
                allowed.iter().all(allows) && !refused.iter().any(allows),
                "{name}: {:?}",
                top.argument(name)
            );
        }
        let rule = top.nested("rule").unwrap();
        let allows = |days| rule.argument("days").unwrap().allows(Scalar::Number(days));
        assert_eq!([0.0, 6.0, 7.0, 30.0, 31.0].map(allows), [true, false, true, true, false]);
        assert!(rule.argument("step").is_none());
        let conflict = Relation::Conflict("name".into(), "name_prefix".into());
        assert_eq!(top.relations(), [conflict, Relation::Needs("pair_a".into(), "pair_b".into())]);
    });
    let is_harmless =
        |method: &str| method.starts_with("Get") || method == "ValidateResourceConfig";
    assert!(world.provider.calls().iter().all(|(method, _)| is_harmless(method)));
}

#[test]
fn the_next_sync_adds_limits_to_an_entry_without_them_and_then_runs_nothing() {
    let mut world = world(|_, _| None);
    world.probes = false;
    assert!(!has_limit(&world, "demo_thing", "mode"));
    assert!(world.provider.calls().iter().all(|(method, _)| method.starts_with("Get")));
    world.probes = true;
    assert!(has_limit(&world, "demo_thing", "mode") && has_limit(&world, "demo_other", "mode"));
    assert_eq!(world.runs().len(), 2);
}

#[test]
fn a_crash_costs_only_the_argument_that_causes_it() {
    let world =
        world(|_, set| set.get("code").filter(|code| code.is_empty()).map(|_| Reply::Crash));
    assert!(has_limit(&world, "demo_thing", "mode") && !has_limit(&world, "demo_thing", "code"));
    assert!(world.heard("LimitsMissing"));
}

#[test]
fn a_hang_costs_only_its_type_and_is_tried_again() {
    let mut world = world(|kind, _| (kind == "demo_thing").then_some(Reply::Silence));
    world.set("TFHINT_PLUGIN_TIMEOUT", 3);
    assert!(has_limit(&world, "demo_other", "mode") && world.heard("LimitsMissing"));
    assert!(!world.cache.has_limits(&world.cache.list()[0]));
}
