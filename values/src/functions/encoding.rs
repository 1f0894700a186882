//! Base64, text encodings and URL escaping.

use std::fmt::Write;
use std::io::Read;

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::signature::{Function, Origin, function, string};
use super::{Call, Outcome, failed, within_limit};
use crate::types::Type;
use crate::value::Value;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

pub(super) fn all() -> Vec<Function> {
    let unary =
        |name, description, body| function(name, description, [string("text")], Type::STRING, body);
    let with_encoding = |name, description, body| {
        function(name, description, [string("text"), string("encoding")], Type::STRING, body)
    };
    vec![
        unary("base64encode", "Encodes text as Base64.", |call| {
            Ok(to_base64(call.text(0).as_bytes()))
        }),
        unary("base64decode", "Decodes Base64 that holds UTF-8 text.", |call| {
            utf8(from_base64(call.text(0))?)
        }),
        // The exact bytes depend on the compressor that Terraform is built with.
        unary("base64gzip", "Compresses text with gzip, and encodes that as Base64.", |call| {
            call.approximate()
        }),
        unary("base64gunzip", "Decodes Base64, and decompresses that with gzip.", gunzip)
            .only_in(Origin::Tofu),
        unary("urlencode", "Escapes text for the query of a URL.", url_encode),
        unary("urldecode", "Undoes the escapes of a URL's query.", url_decode)
            .only_in(Origin::Tofu),
        with_encoding(
            "textencodebase64",
            "Converts text to an encoding, and encodes that as Base64.",
            text_encode,
        ),
        with_encoding(
            "textdecodebase64",
            "Decodes Base64 that holds text in an encoding.",
            text_decode,
        ),
    ]
}

pub(super) fn to_base64(bytes: &[u8]) -> Value {
    BASE64.encode(bytes).into()
}

pub(super) fn from_base64(text: &str) -> Outcome<Vec<u8>> {
    BASE64.decode(text.replace(['\r', '\n'], "")).map_err(|_| failed("This is not Base64.").at(0))
}

pub(super) fn utf8(bytes: Vec<u8>) -> Outcome {
    String::from_utf8(bytes).map(Value::from).map_err(|_| failed("The content is not UTF-8 text."))
}

fn gunzip(call: &Call<'_>) -> Outcome {
    let (packed, mut bytes) = (from_base64(call.text(0))?, Vec::new());
    let mut reader =
        flate2::read::MultiGzDecoder::new(&packed[..]).take(Value::MAX_STRING_BYTES as u64 + 1);
    reader
        .read_to_end(&mut bytes)
        .map_err(|_| failed("The content is not compressed with gzip.").at(0))?;
    within_limit(Some(bytes.len()), Value::MAX_STRING_BYTES)?;
    utf8(bytes)
}

fn url_encode(call: &Call<'_>) -> Outcome {
    let mut out = String::new();
    for byte in call.text(0).bytes() {
        match byte {
            b' ' => out.push('+'),
            _ if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) => out.push(byte.into()),
            _ => _ = write!(out, "%{byte:02X}"),
        }
    }
    Ok(out.into())
}

fn url_decode(call: &Call<'_>) -> Outcome {
    let text = call.text(0).replace('+', " ");
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let escape = part
            .split_at_checked(2)
            .filter(|(digits, _)| !digits.starts_with(' '))
            .and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)));
        let (byte, rest) = escape
            .ok_or_else(|| failed("A `%` must be followed by two hexadecimal digits.").at(0))?;
        bytes.extend([byte].iter().chain(rest.as_bytes()));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned().into())
}

enum Charset {
    /// Each byte up to this one is the character of that number.
    Direct(u8),
    /// Big-endian, after a byte-order mark.
    MarkedUtf16,
    Other(&'static Encoding),
}

/// `None` for a name that IANA may have, but that browsers lack or take for another encoding.
fn charset(call: &Call<'_>) -> Outcome<Option<Charset>> {
    const IANA_STARTS: [&str; 8] = ["ibm", "cp", "cs", "iso", "ebcdic", "hz", "pc", "extended"];
    let name = call.text(1).trim().to_ascii_lowercase();
    let is_browsers_only = matches!(&*name, "utf8" | "ascii" | "unicode" | "ucs-2" | "sjis")
        || ["cp125", "x-", "iso8859"].iter().any(|start| name.starts_with(start));
    let known = Encoding::for_label_no_replacement(name.as_bytes());
    let may_exist = known.is_some() || IANA_STARTS.iter().any(|start| name.starts_with(start));
    Ok(match &*name {
        "iso-8859-1" | "iso_8859-1" | "latin1" | "l1" => Some(Charset::Direct(0xFF)),
        "us-ascii" => Some(Charset::Direct(0x7F)),
        "utf-16" => Some(Charset::MarkedUtf16),
        _ if is_browsers_only || !may_exist => {
            return Err(failed("This is not the IANA name of a supported encoding.").at(1));
        }
        _ => known.filter(|known| known.name().eq_ignore_ascii_case(&name)).map(Charset::Other),
    })
}

fn text_encode(call: &Call<'_>) -> Outcome {
    let text = call.text(0);
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| Some(text.encode_utf16().flat_map(order).collect());
    let bytes: Option<Vec<u8>> = match charset(call)? {
        None => return call.approximate(),
        Some(Charset::Direct(last)) => text
            .chars()
            .map(|character| u8::try_from(character).ok().filter(|&byte| byte <= last))
            .collect(),
        Some(Charset::MarkedUtf16) => utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        Some(Charset::Other(encoding)) if encoding == UTF_16BE => utf16(text, u16::to_be_bytes),
        Some(Charset::Other(encoding)) if encoding == UTF_16LE => utf16(text, u16::to_le_bytes),
        Some(Charset::Other(encoding)) => Some(encoding.encode(text))
            .filter(|(.., has_lost)| !has_lost)
            .map(|(bytes, ..)| bytes.into_owned()),
    };
    bytes
        .map(|bytes| to_base64(&bytes))
        .ok_or_else(|| failed("The text has a character that the encoding cannot represent.").at(0))
}

fn text_decode(call: &Call<'_>) -> Outcome {
    let (charset, bytes) = (charset(call)?, from_base64(call.text(0))?);
    let text: Option<String> = match charset {
        None => return call.approximate(),
        Some(Charset::Direct(last)) => {
            bytes.iter().map(|&byte| (byte <= last).then_some(char::from(byte))).collect()
        }
        Some(Charset::MarkedUtf16) => Some(UTF_16BE.decode(&bytes))
            .filter(|(_, used, _)| *used != UTF_8)
            .map(|(text, ..)| text.into_owned()),
        Some(Charset::Other(encoding)) => {
            Some(encoding.decode_without_bom_handling(&bytes).0.into_owned())
        }
    };
    text.filter(|text| !text.contains(char::REPLACEMENT_CHARACTER))
        .map(Value::from)
        .ok_or_else(|| failed("The content is not text in that encoding.").at(0))
}
