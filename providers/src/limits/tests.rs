use super::TypeLimits;
use super::check::{Check, Scalar};
use super::format::Format;
use super::fragment::{Fragment, Position};
use super::value::ValueLimit;

#[test]
fn formats_take_what_any_parser_takes() {
    for (format, good, bad) in [
        (Format::Arn, "arn:aws:s3:::bucket", "arn:aws:s3"),
        (Format::Boolean, "True", "yes"),
        (Format::Cidr, "010.0.0.1/16", "10.0.0.0/33"),
        (Format::Network, "0.0.0.0/0", "10.0.1.0/16"),
        (Format::Network, "::/0", "2001:db8::1/64"),
        (Format::Network, "::1/128", "10.0.0.0"),
        (Format::Duration, "1.5h30m", "30"),
        (Format::IpAddress, "fe80::1%eth0", "10.0.0.256"),
        (Format::Json, r#"["\ud800", 1e999]"#, "{"),
        (Format::Number, "0x1F", "ten"),
        (Format::Timestamp, "2030-01-02T15:04:05.5+01:00", "2030-01-02"),
    ] {
        assert!(format.fits(good) && !format.fits(bad), "{format:?}");
    }
}

#[test]
fn bodies_that_refer_to_each_other_are_not_followed_in_a_circle() {
    let json =
        r#"{"bodies": [{"nested": {"up": 1}}, {"nested": {"down": 0, "same": 1}}], "values": []}"#;
    let limits: TypeLimits = serde_json::from_str(json).unwrap();
    let top = limits.top().unwrap();
    assert!(top.nested("same").is_none() && top.nested("down").unwrap().nested("up").is_none());
}

#[test]
fn a_length_holds_in_bytes_and_in_characters() {
    let length = Check::Length { min: 3, max: Some(3) };
    assert!(length.passes(Scalar::Text("äö")) && length.passes(Scalar::Text("äöü")));
    assert!(!length.passes(Scalar::Text("ab")) && !length.passes(Scalar::Text("abcd")));
}

#[test]
fn a_finding_is_told_only_what_its_value_breaks() {
    let fragments = vec![Fragment::Uppercase, Fragment::Text("_".into())];
    let limit = ValueLimit {
        all: vec![
            Check::Length { min: 1, max: Some(8) },
            Check::Without(Position::Anywhere, fragments),
        ],
        any: Vec::new(),
        exceptions: vec![String::new()],
    };
    assert!(limit.allows(Scalar::Text("")) && !limit.allows(Scalar::Text("a_b")));
    assert_eq!(
        limit.broken_by(Scalar::Text("a_b")).describe(9),
        "It must not contain `_`. It may also be empty."
    );
}
