//! Bytes to text, by the rules that CPython applies to source files.

use std::borrow::Cow;

use super::Unreadable;

const CODECS: &str = include_str!("codecs.tsv");
pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The file as UTF-8 with `\n` line ends.
pub fn source_text(bytes: &[u8]) -> Result<Cow<'_, str>, Unreadable> {
    refuse_wide_text(bytes)?;
    let (marked, bytes) = bytes.strip_prefix(UTF8_MARK).map_or((false, bytes), |rest| (true, rest));
    let text = match declared_codec(bytes).filter(|name| !is_utf8(name)) {
        Some(name) if marked => {
            return Err(Unreadable::new(format!(
                "has a UTF-8 byte-order mark but declares the encoding `{name}`; remove one of them"
            )));
        }
        Some(name) => Cow::Owned(decode(&name, bytes)?),
        None => Cow::Borrowed(utf8(bytes, "save the file as UTF-8 or declare its encoding")?),
    };
    Ok(if text.contains('\r') {
        Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        text
    })
}

/// A settings file or a listing as an editor or a shell on Windows may have saved it.
pub fn plain_text(bytes: &[u8]) -> Result<Cow<'_, str>, Unreadable> {
    match encoding_rs::Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding != encoding_rs::UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| Unreadable::new("is not valid UTF-16; save it as UTF-8")),
        _ => {
            refuse_wide_text(bytes)?;
            utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes), "save the file as UTF-8")
                .map(Cow::Borrowed)
        }
    }
}

/// For a file of which only names are read, so that a legacy code page does no harm.
pub fn lossy_text(bytes: &[u8]) -> String {
    plain_text(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).replace("\r\n", "\n")
}

fn utf8<'a>(bytes: &'a [u8], advice: &str) -> Result<&'a str, Unreadable> {
    std::str::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to();
        Unreadable::at(
            line_at(bytes, at),
            format_args!("byte 0x{:02x} is not valid UTF-8; {advice}", bytes[at]),
        )
    })
}

pub fn line_at(bytes: &[u8], offset: usize) -> u32 {
    memchr::memchr_iter(b'\n', &bytes[..offset.min(bytes.len())]).count() as u32 + 1
}

fn refuse_wide_text(bytes: &[u8]) -> Result<(), Unreadable> {
    let wide = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
        [0xff, 0xfe, ..]
        | [0xfe, 0xff, ..]
        | [1..=127, 0, 1..=127, 0, ..]
        | [0, 1..=127, 0, 1..=127, ..] => "UTF-16",
        _ => {
            let null = memchr::memchr(0, bytes);
            return null.map_or(Ok(()), |at| {
                Err(Unreadable::at(line_at(bytes, at), "contains a null byte"))
            });
        }
    };
    Err(Unreadable::new(format!("is saved as {wide}, which Python cannot read; save it as UTF-8")))
}

/// The name in a coding line (PEP 263), normalized as `codecs.lookup` does.
fn declared_codec(bytes: &[u8]) -> Option<String> {
    let mut rest = bytes;
    for _ in 0..2 {
        let end = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = rest[..end].trim_ascii_start();
        if line.first().is_some_and(|&first| first != b'#') {
            return None;
        }
        if let Some(name) =
            memchr::memmem::find_iter(line, "coding").find_map(|at| codec_name(&line[at + 6..]))
        {
            return Some(name);
        }
        rest = rest[end..].strip_prefix(b"\r\n").or(rest.get(end + 1..))?;
    }
    None
}

fn codec_name(after_keyword: &[u8]) -> Option<String> {
    let [b':' | b'=', rest @ ..] = after_keyword else { return None };
    let name = rest
        .trim_ascii_start()
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte));
    let name: String = name
        .map(|&byte| if byte == b'-' { '_' } else { byte.to_ascii_lowercase() as char })
        .collect();
    // Emacs appends the kind of line end, and CPython allows it for these.
    let family = ["utf_8", "latin_1", "iso_8859_1", "iso_latin_1"]
        .into_iter()
        .find(|family| name == *family || name.starts_with(&format!("{family}_")));
    match family {
        Some("utf_8") => Some("utf_8".to_owned()),
        Some(_) => Some("latin_1".to_owned()),
        None => Some(name).filter(|name| !name.is_empty()),
    }
}

/// The codec's own name, and its characters from 128 up if it has one byte for each.
fn find_codec(name: &str) -> Option<(&'static str, &'static str)> {
    CODECS.lines().find_map(|row| {
        let mut columns = row.split('\t');
        let (codec, aliases, upper) =
            (columns.next()?, columns.next()?, columns.next().unwrap_or_default());
        (codec == name || aliases.split(' ').any(|alias| alias == name)).then_some((codec, upper))
    })
}

fn is_utf8(name: &str) -> bool {
    name == "utf_8" || find_codec(name).is_some_and(|(codec, _)| codec == "utf_8")
}

fn decode(name: &str, bytes: &[u8]) -> Result<String, Unreadable> {
    let text = match Codec::named(name)? {
        Codec::OneByte(upper) => {
            let character = |&byte: &u8| {
                if byte < 128 { Some(byte as char) } else { upper[usize::from(byte) - 128] }
            };
            bytes.iter().map(character).collect()
        }
        Codec::Wide(encoding) => {
            encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Cow::into_owned)
        }
    };
    text.ok_or_else(|| Unreadable::new(format!("is not valid in its declared encoding `{name}`")))
}

/// `text` in the encoding of the source file `like`, if that has all its characters.
pub fn encoded(text: &str, like: &[u8]) -> Option<Vec<u8>> {
    let declared = declared_codec(like).filter(|name| !text.is_ascii() && !is_utf8(name));
    let Some(name) = declared else { return Some(text.into()) };
    match Codec::named(&name).ok()? {
        Codec::OneByte(upper) => {
            let byte = |letter: char| match letter {
                _ if letter.is_ascii() => Some(letter as u8),
                _ => upper.iter().position(|known| *known == Some(letter)).map(|at| at as u8 + 128),
            };
            text.chars().map(byte).collect()
        }
        Codec::Wide(encoding) => {
            let (bytes, _, has_losses) = encoding.encode(text);
            (!has_losses).then(|| bytes.into_owned())
        }
    }
}

enum Codec {
    /// The characters from 128 up.
    OneByte(Vec<Option<char>>),
    Wide(&'static encoding_rs::Encoding),
}

impl Codec {
    fn named(name: &str) -> Result<Self, Unreadable> {
        let (codec, upper) = find_codec(name)
            .ok_or_else(|| Unreadable::new(format!("declares the unknown encoding `{name}`")))?;
        if !upper.is_empty() {
            let character = |code| u32::from_str_radix(code, 16).ok().and_then(char::from_u32);
            return Ok(Self::OneByte(upper.split(' ').map(character).collect()));
        }
        Ok(Self::Wide(match codec {
            "cp932" | "shift_jis" | "shift_jis_2004" | "shift_jisx0213" => encoding_rs::SHIFT_JIS,
            "euc_jp" | "euc_jis_2004" | "euc_jisx0213" => encoding_rs::EUC_JP,
            "euc_kr" | "cp949" => encoding_rs::EUC_KR,
            "gb2312" | "gbk" | "gb18030" => encoding_rs::GB18030,
            "big5" | "big5hkscs" | "cp950" => encoding_rs::BIG5,
            _ if codec.starts_with("iso2022_jp") => encoding_rs::ISO_2022_JP,
            _ => {
                return Err(Unreadable::new(format!(
                    "declares the encoding `{name}`, which is not supported for source files; save it as UTF-8"
                )));
            }
        }))
    }
}
